#include "trainer/methods/learned/summary.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "trainer/core/base/text.h"
#include "trainer/core/outcomes/skill.h"

namespace reachmon::trainer {
namespace {

void WarnOfLostPaths(const RolloutCounts& counts, Reporter& reporter) {
  constexpr double kOften = 0.05;
  const double paths = std::max<double>(1, counts.paths);
  if (const double lost = counts.lost_states / paths; lost > kOften) {
    reporter.Warn(absl::StrFormat(
        "%.0f%% of rollouts leave the support of the data and count as "
        "failures, so probabilities may be too low; record data where the "
        "system goes next",
        100 * lost));
  }
  if (const double lost = counts.lost_inputs / paths; lost > kOften) {
    reporter.Warn(absl::StrFormat(
        "in %.0f%% of rollouts the policy asks for an input outside the "
        "support of the data; they count as failures. Record data with such "
        "inputs",
        100 * lost));
  }
  constexpr double kSeldom = 0.002;
  if (const double unended = counts.unended / paths; unended > kSeldom) {
    reporter.Warn(
        absl::StrFormat("%.1f%% of rollouts had not ended after %d steps and "
                        "count as failures, so probabilities may be too low; "
                        "if the system is just slow, take longer steps",
                        100 * unended, kMaxHorizon));
  }
}

void ReportScore(const char* outcomes, const BrierScore& score,
                 Reporter& reporter) {
  reporter.Note(absl::StrFormat(
      "%s: Brier score %.4f at %d step%s (base rate %.4f, %d windows)",
      outcomes, score.brier, score.steps, score.steps == 1 ? "" : "s",
      score.base_rate_brier, score.windows));
  WarnOfNoSkill(score.brier, score.base_rate_brier, outcomes, reporter);
}

void ReportFit(const LearnedSummary& summary, Reporter& reporter) {
  constexpr double kLargeError = 0.05;
  std::string note = absl::StrFormat(
      "held-out states: the model is within %.3f of its labels (root mean "
      "square)",
      summary.fit_error);
  if (const RolloutCounts& counts = summary.rollouts;
      counts.paths > 0 && !summary.extrapolates) {
    absl::StrAppendFormat(
        &note, "; %.1f%% of rollouts left the data",
        100 * static_cast<double>(counts.lost_states + counts.lost_inputs) /
            static_cast<double>(counts.paths));
  }
  reporter.Note(note);
  if (summary.fit_error <= kLargeError) return;
  reporter.Warn(absl::StrFormat(
      "the model misses the probabilities by %.2f (root mean square), so "
      "single answers can be far off; raise option `features`, and validate",
      summary.fit_error));
}

void ReportPolicy(const LearnedSummary& summary, Reporter& reporter) {
  constexpr double kLargeLoss = 0.02;
  if (summary.unexplored_share > 0) {
    reporter.Warn(absl::StrFormat(
        "at %.0f%% of the data's states the policy asks for an input that the "
        "data does not have there; the model never calls those states safe. "
        "Record data with such inputs, or saturate the policy",
        100 * summary.unexplored_share));
  }
  for (const std::string& state : summary.irrelevant_states) {
    reporter.Warn(
        absl::StrFormat("no set bounds \"%s\", and in the data it moves no "
                        "state that one does, so the model takes no account of "
                        "it; bound it if it matters, and else leave it out",
                        Printable(state)));
  }
  if (!summary.policy_loss) return;
  const std::string loss = absl::StrFormat(
      "the policy loses about %.3f of success against the best that training "
      "could plan",
      *summary.policy_loss);
  if (*summary.policy_loss > kLargeLoss) {
    reporter.Warn(loss + "; raise option `features` or option `effort`");
  } else {
    reporter.Note(loss);
  }
}

}  // namespace

void LearnedSummary::Report(Reporter& reporter) const {
  constexpr double kUsefulBound = 0.9;
  constexpr double kLargeRounding = 1e-3;
  WarnOfLostPaths(rollouts, reporter);
  ReportScore(outcome_score ? "held-out stretches" : "held-out transitions",
              outcome_score.value_or(step_score), reporter);
  ReportFit(*this, reporter);
  ReportPolicy(*this, reporter);
  if (usual_lower_bound < kUsefulBound) {
    reporter.Note(absl::StrFormat(
        "where the probability is 0.99 or more, `lower` is "
        "typically only %.2f, which is too low to act on; record "
        "more data, or use a certified threshold",
        usual_lower_bound));
  }
  if (rounding_error > kLargeRounding) {
    reporter.Warn(absl::StrFormat(
        "float32 rounding moves the runtime's answer by up to %.1g; raise "
        "option `features`",
        rounding_error));
  }
}

}  // namespace reachmon::trainer
