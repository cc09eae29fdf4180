#pragma once

#include <cstdint>

#include "trainer/methods/learned/dynamics/row_forest.h"

namespace reachmon::trainer {

// Splits the points only where the shocks' histograms on the two sides differ
// by more than chance, under the log score. So noise that is the same
// everywhere pools every shock, and noise whose shape or correlation depends on
// the state draws from the neighbours that share it.
//
// One transition to a row. `dependence` is how many neighbouring rows carry
// about one row's worth of information.
RowForest ShockForest(const MatrixF& points, const MatrixF& shocks,
                      double dependence, uint64_t seed);

}  // namespace reachmon::trainer
