#include "trainer/assess/validation/validate.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/outcomes/skill.h"

namespace reachmon::trainer {
namespace {

// Following a window of h steps can test h states. The longest horizon may test
// this many, and so may all the others together.
constexpr Index kStatesToTest = 400'000'000;
constexpr Index kLeastSample = 2'000;
constexpr Index kMostShortWindows = 500'000;
constexpr Index kProbeRows = 2'000;
constexpr int kFewEpisodes = 10;

// For each row, a number that it shares with the rows that it depends on: those
// of its group of episodes, or its copies in a table.
std::vector<int32_t> IndependentUnits(const Evidence& evidence) {
  const Dataset& data = evidence.data();
  std::vector<int32_t> units(data.size());
  absl::flat_hash_map<uint64_t, int32_t> first_copy;
  for (Index row = 0; row < evidence.table_rows(); ++row) {
    units[row] =
        first_copy.try_emplace(TransitionHash(data, row), row).first->second;
  }
  for (const Episode& episode : data.episodes) {
    std::fill(units.begin() + episode.begin, units.begin() + episode.end,
              evidence.table_rows() + episode.group);
  }
  return units;
}

// All the rows, or a sample of them that starts about `most` windows.
std::vector<Index> RowsToScore(const Evidence& evidence, int steps,
                               Index most) {
  const Index size = evidence.data().size();
  Rng rng(/*seed=*/1, steps);
  Index count = size;
  if (size > most) {
    Index windows = 1;
    for (Index i = 0; i < kProbeRows; ++i) {
      windows += IsScored(evidence.At(rng.Below(size), steps)) ? 1 : 0;
    }
    count = most * (kProbeRows + 1) / windows;
  }
  return SampleIndices(size, count, rng);
}

std::optional<Scores> ScoreSample(const Evidence& evidence,
                                  const std::vector<int32_t>& units,
                                  const std::vector<Index>& rows, int steps) {
  std::vector<Outcome> outcomes(rows.size());
  ParallelRanges(rows.size(), 4096, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      outcomes[i] = evidence.At(rows[i], steps);
    }
  });
  std::vector<const double*> states;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (!IsScored(outcomes[i])) continue;
    states.push_back(evidence.data().state.row(rows[i]).data());
  }
  if (states.empty()) return std::nullopt;

  const std::vector<Estimate> estimates = evidence.Evaluate(states, steps);
  auto estimate = estimates.begin();
  Scorer scorer;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (!IsScored(outcomes[i])) continue;
    scorer.Add(units[rows[i]], *estimate++, outcomes[i] == Outcome::kSuccess);
  }
  return scorer.Finish(steps);
}

void WarnOfUnended(const Evidence& evidence, Reporter& reporter) {
  Index windows = 0;
  Index unended = 0;
  for (Index row = 0; row < evidence.data().size(); ++row) {
    const Outcome outcome = evidence.At(row, 1);
    windows += IsScored(outcome) ? 1 : 0;
    unended += outcome == Outcome::kUnended ? 1 : 0;
  }
  if (unended == 0) return;
  reporter.Warn(absl::StrFormat(
      "%d of %d windows count as failures, because the log stops before they "
      "have ended; log each episode until the sets decide it",
      unended, windows));
}

void WarnOfData(const Evidence& evidence, int steps, Reporter& reporter) {
  if (evidence.fences() != nullptr && evidence.fences()->is_drawn())
    reporter.Note(absl::StrFormat(
        "With no option `fence`, each of %d episodes is %s.",
        evidence.data().episodes.size(), evidence.fences()->covers()));
  if (const auto source = evidence.FindTrainingData()) {
    reporter.Warn(
        absl::StrCat("the model was trained on some of this data (", *source,
                     "), so the scores flatter it; "
                     "validate on episodes that were kept out of training"));
  }
  evidence.WarnOfWaysOut(reporter);
  if (evidence.departing_share() > kMostDeparting) {
    reporter.Warn(absl::StrFormat(
        "%.0f%% of the logged inputs are not those of the model's policy, so "
        "the outcomes are another controller's and the scores do not judge the "
        "model; validate on episodes flown under its policy",
        100 * evidence.departing_share()));
  }
  if (evidence.goal().is_unbounded()) WarnOfUnended(evidence, reporter);
  if (evidence.table_rows() > 0 && steps > 1) {
    reporter.Warn(absl::StrFormat(
        "a transition table scores one step only; to score all %d, give logs "
        "of whole episodes",
        steps));
  }
}

void WarnOfScores(const Evidence& evidence, const Scores& longest, int steps,
                  Reporter& reporter) {
  if (longest.steps < steps && !evidence.data().episodes.empty()) {
    reporter.Warn(absl::StrFormat(
        "no window is longer than %d steps, so the horizon of %d is not "
        "scored; give longer episodes",
        longest.steps, steps));
  }
  if (longest.episodes < kFewEpisodes) {
    reporter.Warn(absl::StrFormat(
        "intervals need %d or more independent episodes to be trusted, and "
        "the data has %d",
        kFewEpisodes, longest.episodes));
  }
  WarnOfNoSkill(longest.brier.value, longest.base_brier(),
                evidence.goal().is_unbounded()
                    ? "windows"
                    : absl::StrCat("windows of ", longest.steps, " steps"),
                reporter);
}

}  // namespace

absl::StatusOr<std::vector<Scores>> Validate(const Evidence& evidence,
                                             int steps, Reporter& reporter) {
  RETURN_IF_ERROR(evidence.CheckShowsEndings());
  WarnOfData(evidence, steps, reporter);
  const std::vector<int32_t> units = IndependentUnits(evidence);
  const int longest = evidence.data().episodes.empty() ? 1 : steps;
  std::vector<Scores> all;
  bool sampled = false;
  for (int h = 1; h <= longest; ++h) {
    const Index most = h == longest
                           ? kStatesToTest / h
                           : std::clamp(kStatesToTest / longest / longest,
                                        kLeastSample, kMostShortWindows);
    const std::vector<Index> rows = RowsToScore(evidence, h, most);
    sampled |= rows.size() < units.size();
    if (auto scores = ScoreSample(evidence, units, rows, h)) {
      all.push_back(*scores);
    }
    reporter.Progress("scoring", static_cast<double>(h) / longest);
  }
  if (all.empty()) {
    return absl::InvalidArgumentError(
        "the data has no window to score: the sets alone decide every state; "
        "give episodes that pass through the safe set, outside the target");
  }
  if (sampled) {
    reporter.Note(
        "the data is long, so some horizons are scored on an even sample of "
        "their windows");
  }
  WarnOfScores(evidence, all.back(), steps, reporter);
  return all;
}

std::optional<RuleComparison> RulesFor(const Evidence& evidence,
                                       const std::vector<Scores>& scores,
                                       const UserRule& rule,
                                       Reporter& reporter) {
  if (evidence.fences() == nullptr && rule.text().empty()) return std::nullopt;
  RuleComparison result = CompareRules(evidence, scores.back().steps, rule);
  if (rule.text().empty()) return result;
  if (result.crossing_windows == 0) {
    reporter.Warn(
        "no window fails, so the rule of option `against` cannot be compared "
        "with the model");
  } else {
    reporter.Note(absl::StrFormat(
        "With %g%% of the %d failing windows warned of, the model alarms for "
        "%.1f%% of the safe time, and your rule for %.1f%%.",
        100 * (1 - kMissedShares[0]), result.crossing_windows,
        100 * (1 - result.rules.front().quiet[0]),
        100 * (1 - result.rules.back().quiet[0])));
  }
  return result;
}

std::vector<Quantities> ScoreRows(const std::vector<Scores>& scores,
                                  const std::optional<RuleComparison>& rules) {
  std::vector<Quantities> rows;
  for (const Scores& horizon : scores) {
    Quantities& row = rows.emplace_back(horizon.AsQuantities());
    if (!rules) continue;
    const Quantities more =
        rules->AsQuantities(/*known=*/&horizon == &scores.back());
    row.insert(row.end(), more.begin(), more.end());
  }
  return rows;
}

absl::Status CheckLimits(const Evidence& evidence,
                         const std::vector<Scores>& scores, int steps,
                         const Limits& limits) {
  const struct {
    const char* name;
    Measure Scores::*measure;
    std::optional<double> most;
  } checks[] = {
      {"Brier score", &Scores::brier, limits.brier},
      {"log loss", &Scores::log_loss, limits.log_loss},
      {"calibration error", &Scores::calibration_error,
       limits.calibration_error},
      {"share out of support", &Scores::out_of_support, limits.out_of_support}};
  for (const auto& check : checks) {
    if (!check.most) continue;
    const auto value = [&](const Scores& at) {
      return (at.*check.measure).value;
    };
    const Scores& worst = *std::max_element(
        scores.begin(), scores.end(),
        [&](const Scores& a, const Scores& b) { return value(a) < value(b); });
    if (!(value(worst) <= *check.most)) {
      return absl::FailedPreconditionError(
          absl::StrFormat("the %s at horizon %d is %.4g, above the limit of %g",
                          check.name, worst.steps, value(worst), *check.most));
    }
    if (scores.back().steps < steps) {
      return absl::FailedPreconditionError(absl::StrFormat(
          "the limit on the %s cannot be checked at horizon %d, where the data "
          "has no window; give longer episodes, or pass option `steps` %d",
          check.name, steps, scores.back().steps));
    }
    if (evidence.departing_share() > kMostDeparting) {
      return absl::FailedPreconditionError(absl::StrFormat(
          "the limit on the %s cannot be checked, because the data was not "
          "flown under the model's policy",
          check.name));
    }
  }
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
