#pragma once

#include <cstdint>
#include <vector>

#include "runtime/src/arithmetic.h"
#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

void AppendTest(const internal::DriftTest& test, schema::Drift& drift);

// The deviation of errors when they are clipped as the guard clips them.
double ClippedDeviation(const Vector& errors);

// What the sums would take at some rows of the data, with a column for each
// test.
struct DriftSample {
  Matrix errors;
  Matrix
      changes;  // As predicted, in the errors' units. It may have no columns.
  std::vector<int32_t> successors;
  std::vector<int> groups;  // As GroupsOf() gives them.
};

// Sets each test's allowance and limits, given its `lingering`, so that whole
// flights like these seldom pass any. Returns the limits of gain, if there are
// changes.
std::vector<float> SetDriftLimits(const DriftSample& sample,
                                  std::vector<internal::DriftTest>& tests);

}  // namespace reachmon::trainer
