#pragma once

#include <cstdint>
#include <vector>

#include "runtime/src/arithmetic.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// The rows chain by chain, given the successor of each or -1.
std::vector<Index> InChains(const std::vector<int32_t>& successors);

// The deviation of errors when they are clipped as the guard clips them.
double ClippedDeviation(const Vector& errors);

// Sets each test's allowance and limits, given its `lingering`. `errors` are as
// the sums take them, in time order, with a column for each test.
void SetDriftLimits(const Matrix& errors,
                    std::vector<internal::DriftTest>& tests);

}  // namespace reachmon::trainer
