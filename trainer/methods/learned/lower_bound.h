#pragma once

#include "trainer/methods/learned/value_fit.h"

namespace reachmon::trainer {

struct LowerBound {
  RiskNetwork network;  // With the margin as its first row.
  // About one over the number of independent transitions: the data cannot rule
  // out an event so rare in one step.
  double least_risk;
};

// Learns by how much the log of the odds of failure must rise to cover both the
// fit's error and the data's; see docs/doubts.md.
LowerBound FitLowerBound(const LearnedSystem& system, const ValueFit& fit,
                         uint64_t seed, Reporter& reporter);

}  // namespace reachmon::trainer
