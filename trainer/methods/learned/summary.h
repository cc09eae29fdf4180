#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trainer/core/base/reporter.h"
#include "trainer/methods/learned/labels/outcome_blend.h"

namespace reachmon::trainer {

// What the learned method found out about its own model.
struct LearnedSummary {
  // Words the notes and the warnings.
  void Report(Reporter& reporter) const;

  double unexplored_share = 0;  // See Domain.
  std::vector<std::string> irrelevant_states;
  // From held-out starts. Paths that may extrapolate are never lost.
  RolloutCounts rollouts;
  bool extrapolates = false;
  double fit_error = 0;  // The root mean square, against the labels.
  // On the episodes' outcomes, or else one step on.
  std::optional<BrierScore> outcome_score;
  BrierScore step_score;
  std::optional<double> policy_loss;  // Under best_of.
  // See self_checks.h.
  double usual_lower_bound = 1;
  double rounding_error = 0;
};

}  // namespace reachmon::trainer
