#include "trainer/core/outcomes/skill.h"

#include "absl/strings/str_format.h"

namespace reachmon::trainer {

void WarnOfNoSkill(double error, double constant_error,
                   absl::string_view outcomes, Reporter& reporter) {
  constexpr double kRounding = 1e-10;
  constexpr double kLeastSkill = 0.02;
  if (constant_error < kRounding) {
    reporter.Warn(absl::StrFormat(
        "the outcomes of the %s never vary, so their score cannot show whether "
        "the model tells success from failure; record episodes with both, and "
        "validate on those",
        outcomes));
  } else if (error > (1 - kLeastSkill) * constant_error) {
    reporter.Warn(
        absl::StrFormat("on the %s the model does no better than the base rate "
                        "(%.4f against %.4f); add the states that decide the "
                        "outcome, take shorter steps, or record more data",
                        outcomes, error, constant_error));
  }
}

}  // namespace reachmon::trainer
