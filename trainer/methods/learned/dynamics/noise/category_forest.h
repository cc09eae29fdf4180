#pragma once

#include <cstdint>

#include "trainer/methods/learned/dynamics/noise/row_forest.h"

namespace reachmon::trainer {

// Small numbers, with a row for each point and a column for each way of sorting
// the points.
using Categories = RowMatrix<uint8_t>;

// Splits the points where the shares of the categories of some column differ by
// more than chance. A tree is grown past splits that gain little and then
// pruned, so that it finds a small pocket of a rare category, which no single
// split would show.
//
// `dependence` is how many neighbouring rows are worth one that is independent.
RowForest CategoryForest(const MatrixF& points, const Categories& categories,
                         double dependence, uint64_t seed);

}  // namespace reachmon::trainer
