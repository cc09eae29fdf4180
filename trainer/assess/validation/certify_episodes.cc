#include "trainer/assess/validation/certify_episodes.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/strings/str_format.h"
#include "trainer/assess/validation/certify.h"
#include "trainer/assess/validation/replay.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/usage_error.h"

namespace reachmon::trainer {
namespace {

// Where violations are rarer than the risk, any threshold keeps the promise.
// A state that is more likely to fail than not is still no state to accept.
constexpr float kLeastThreshold = 0.5F;

bool MustCountDown(const Evidence& evidence) {
  return evidence.is_timed() || evidence.goal().changes_with_step();
}

// The episodes that copy no other, each up to its success if that lasts.
std::vector<Replay> CalibrationReplays(const Evidence& evidence, int steps,
                                       float threshold) {
  std::vector<Replay> all =
      ReplayEpisodes(evidence, steps, MustCountDown(evidence), threshold);
  std::vector<Replay> replays;
  for (size_t e = 0; e < all.size(); ++e) {
    if (evidence.data().episodes[e].group != static_cast<int>(e)) continue;
    Replay& replay = replays.emplace_back(std::move(all[e]));
    replay.erase(std::find_if(replay.begin(), replay.end(),
                              [](const Reading& at) {
                                return at.estimate.status == Status::kReached;
                              }),
                 replay.end());
  }
  return replays;
}

// The highest estimate that had to raise the alarm, or 0. Across a gap in the
// log, the last estimate before the gap stands.
float HighestBeforeViolations(const Replay& replay, int warning_steps) {
  constexpr double kJitter = 0.05;
  float highest = 0;
  for (size_t end = 1; end < replay.size(); ++end) {
    if (!replay[end].is_violation() || replay[end - 1].is_violation()) continue;
    for (size_t i = end; i-- > 0;) {
      if (replay[i].estimate.AtLeast(0))
        highest = std::max(highest, replay[i].estimate.probability);
      if (replay[end].steps - replay[i].steps >= warning_steps - kJitter) break;
    }
  }
  return highest;
}

template <typename Counts>
double AlarmShare(const std::vector<Replay>& replays, const Counts& counts) {
  double readings = 0;
  double quiet = 0;
  for (const Replay& replay : replays) {
    for (const Reading& reading : replay) {
      if (!counts(reading)) continue;
      ++readings;
      quiet += reading.fallback ? 0 : 1;
    }
  }
  return 1 - quiet / std::max(1.0, readings);
}

absl::Status CheckWholeEpisodes(const Evidence& evidence) {
  if (evidence.table_rows() > 0) {
    return absl::InvalidArgumentError(
        "a transition table has no episodes to promise anything of; give logs "
        "of whole episodes");
  }
  if (evidence.data().rare != nullptr) {
    return absl::InvalidArgumentError(
        "the data was thinned to fit in memory, which could hide a violation; "
        "certify on fewer episodes");
  }
  return absl::OkStatus();
}

}  // namespace

GuardRecord RecordGuard(const Evidence& evidence, int steps, float threshold) {
  const std::vector<Replay> replays =
      CalibrationReplays(evidence, steps, threshold);
  GuardRecord record;
  for (const Replay& replay : replays) {
    for (size_t i = 0; i < replay.size(); ++i) {
      record.any_violation |= replay[i].is_violation();
      if (replay[i].fallback && (i == 0 || !replay[i - 1].fallback))
        record.fallbacks += 1.0 / static_cast<double>(replays.size());
    }
  }
  if (threshold > 1) return record;
  record.alarm_share = AlarmShare(replays, [](const Reading& at) {
    return at.outcome == Outcome::kSuccess;
  });
  record.total_alarm_share = AlarmShare(
      replays, [](const Reading& at) { return IsLearned(at.estimate); });
  return record;
}

absl::StatusOr<EpisodeCertification> CertifyEpisodes(
    const Evidence& evidence, const EpisodeOptions& options,
    Reporter& reporter) {
  RETURN_IF_ERROR(CheckWholeEpisodes(evidence));
  RETURN_IF_ERROR(CheckCalibrationData(evidence, options.steps));
  const bool counts_down = MustCountDown(evidence);
  if (counts_down && options.steps != evidence.horizon()) {
    return UsageError(
        "the policy or the sets change with the step, so the steps left count "
        "down from the horizon; leave out option `steps`");
  }
  if (counts_down) {
    reporter.Warn(
        "the policy or the sets change with the step, so the promise is for a "
        "monitor that counts its steps left down from the horizon; "
        "give the threshold itself to AtLeast() or the guard, since `accepted` "
        "holds at one number of steps only");
  }
  const std::vector<Replay> replays =
      CalibrationReplays(evidence, options.steps, /*threshold=*/0);
  EpisodeCertification result;
  result.episodes = static_cast<int64_t>(replays.size());
  std::vector<float> scores;
  for (const Replay& replay : replays) {
    scores.push_back(HighestBeforeViolations(replay, options.warning_steps));
    result.violating += std::any_of(replay.begin(), replay.end(),
                                    std::mem_fn(&Reading::is_violation))
                            ? 1
                            : 0;
  }
  const int64_t allowed = FailuresAllowed(result.episodes, options.promise);
  if (allowed < 0) {
    constexpr double kCountless = 1e15;
    const Promise& promise = options.promise;
    result.episodes_needed =
        std::max(static_cast<int64_t>(
                     std::min(kCountless, std::ceil(1 / promise.risk - 1))),
                 promise.confidence > 0 ? LeastTrials(promise) : 0);
    reporter.Warn(
        absl::StrFormat("nothing can be certified: this promise needs %d "
                        "independent episodes, and there are %d",
                        result.episodes_needed, result.episodes));
    return result;
  }
  std::sort(scores.begin(), scores.end(), std::greater<>());
  const float threshold = std::max(kLeastThreshold, JustAbove(scores[allowed]));
  if (threshold > 1) {
    reporter.Warn(
        "nothing can be certified: too many violations followed an estimate of "
        "1; raise option `risk`, lower option `warning`, or improve the model");
    return result;
  }
  result.threshold = threshold;
  result.unwarned =
      std::count_if(scores.begin(), scores.end(),
                    [&](float score) { return score >= threshold; });
  return result;
}

}  // namespace reachmon::trainer
