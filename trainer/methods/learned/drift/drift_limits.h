#pragma once

#include <cstdint>
#include <vector>

#include "runtime/src/arithmetic.h"
#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// The rows chain by chain, given the successor of each or -1.
std::vector<Index> InChains(const std::vector<int32_t>& successors);

// What is new in each error. The first of a chain, which the guard skips, is
// scaled to stand for one.
Vector NewErrors(const Vector& errors, const std::vector<int32_t>& successors,
                 double lingering);

void AppendTest(const internal::DriftTest& test, schema::Drift& drift);

// The deviation of errors when they are clipped as the guard clips them.
double ClippedDeviation(const Vector& errors);

// Sets each test's allowance and limits, given its `lingering`. `errors` are as
// the sums take them, in time order, with a column for each test.
void SetDriftLimits(const Matrix& errors,
                    std::vector<internal::DriftTest>& tests);

}  // namespace reachmon::trainer
