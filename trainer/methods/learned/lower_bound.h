#pragma once

#include "trainer/methods/learned/observed.h"
#include "trainer/methods/learned/value_fit.h"

namespace reachmon::trainer {

struct LowerBound {
  RiskNetwork network;  // With the margin as its first row.
  // The data cannot rule out an event that it had no room to show. With the
  // margin, this covers one that may come at any step of the horizon.
  double least_risk;
};

// Learns by how much the log of the odds of failure must rise to cover both the
// fit's error and the data's; see docs/doubts.md.
LowerBound FitLowerBound(const LearnedSystem& system, const ValueFit& fit,
                         const ObservedLabels* blend, uint64_t seed,
                         Reporter& reporter);

}  // namespace reachmon::trainer
