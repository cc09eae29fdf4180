#pragma once

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/assess/validation/evidence.h"
#include "trainer/assess/validation/rules.h"
#include "trainer/assess/validation/scores.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

// The scores at 1, 2, ..., `steps` steps left, less any horizon that has no
// window. It fails if none has, and warns of whatever weakens the scores. Where
// the data is very long, a sample of the windows bounds the time.
absl::StatusOr<std::vector<Scores>> Validate(const Evidence& evidence,
                                             int steps, Reporter& reporter);

// With fences or a user's rule: the model beside simple rules, at the longest
// of the horizons.
std::optional<RuleComparison> RulesFor(const Evidence& evidence,
                                       const std::vector<Scores>& scores,
                                       const UserRule& rule,
                                       Reporter& reporter);

// A row for each horizon, as every front gives them.
std::vector<Quantities> ScoreRows(const std::vector<Scores>& scores,
                                  const std::optional<RuleComparison>& rules);

// The most that each score may be, at every horizon.
struct Limits {
  std::optional<double> brier;
  std::optional<double> log_loss;
  std::optional<double> calibration_error;
  std::optional<double> out_of_support;
};

// Fails if a limit is passed, or if there is a limit and the scores do not
// speak for the model's policy at `steps` steps left.
absl::Status CheckLimits(const Evidence& evidence,
                         const std::vector<Scores>& scores, int steps,
                         const Limits& limits);

}  // namespace reachmon::trainer
