#pragma once

#include <string>
#include <vector>

#include "trainer/assess/validation/evidence.h"
#include "trainer/assess/validation/quantities.h"
#include "trainer/assess/validation/user_rule.h"

namespace reachmon::trainer {

// The shares of crossings that are missed, at which alarms are compared. The
// first is the one that `validate` prints.
inline constexpr double kMissedShares[] = {0.02, 0.005, 0.05, 0.1};

struct AlarmRule {
  std::string column;  // As every front names it.
  std::string description;
  // For each of kMissedShares: the share of safe windows with no alarm.
  std::vector<double> quiet;
};

// A model beside the rules that a user might write instead. Each
// gets the threshold that misses just that share of the windows that cross.
struct RuleComparison {
  // With NaN for every figure unless `known`.
  Quantities AsQuantities(bool known) const;

  std::vector<AlarmRule> rules;  // The model comes first, and the user's last.
  int64_t crossing_windows = 0;
  // Of the windows that the model accepts at 0.99, the share that cross.
  double crossing_at_99 = 0;
};

// With fences there are rules for them. `own` read the evidence's data.
RuleComparison CompareRules(const Evidence& evidence, int steps,
                            const UserRule& own);

}  // namespace reachmon::trainer
