#pragma once

#include <cstdint>
#include <vector>

#include "trainer/methods/learned/dynamics/row_forest.h"

namespace reachmon::trainer {

// Splits the points where the shares of the rows' categories, which are small
// numbers, differ by more than chance. A tree is grown past splits that gain
// little and then pruned, so that it finds a small pocket of a rare category,
// which no single split would show.
RowForest CategoryForest(const MatrixF& points,
                         const std::vector<uint8_t>& categories, uint64_t seed);

}  // namespace reachmon::trainer
