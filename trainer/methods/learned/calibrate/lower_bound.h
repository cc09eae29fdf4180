#pragma once

#include "trainer/methods/learned/fit/value_fit.h"

namespace reachmon::trainer {

struct LowerBound {
  RiskNetwork network;  // With the margin as its first row.
  // The data cannot rule out an event that it had no room to show. With the
  // margin, this covers one that may come at any step of the horizon.
  double least_risk;
};

// Learns by how much the log of the odds of failure must rise to cover both the
// fit's error and the data's. Fresh starts are labelled from each half of the
// data: the mean of the two shows the first error, and half their difference
// the second. A path that leaves the data fails.
LowerBound FitLowerBound(const LearnedSystem& system, const ValueFit& fit,
                         const Labeller& labeller, uint64_t seed,
                         Reporter& reporter);

}  // namespace reachmon::trainer
