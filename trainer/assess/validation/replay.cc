#include "trainer/assess/validation/replay.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "trainer/assess/validation/log_guard.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

bool CountsDown(const Evidence& evidence) {
  if (evidence.is_timed()) return true;
  if (evidence.goal().is_unbounded() || evidence.fences() != nullptr)
    return false;
  const Dataset& data = evidence.data();
  const double horizon =
      (evidence.horizon() - 0.5) * TimePerStep(evidence.problem());
  return std::all_of(
      data.episodes.begin(), data.episodes.end(), [&](const Episode& episode) {
        return data.time[episode.end - 1] - data.time[episode.begin] < horizon;
      });
}

std::vector<Replay> ReplayEpisodes(const Evidence& evidence, int steps,
                                   bool counts_down,
                                   std::optional<float> threshold) {
  const Dataset& data = evidence.data();
  const HostModel& model = evidence.model();
  GuardOptions options = LogGuard::DefaultOptions(model);
  // As kCertified it would hold at one number of steps only.
  if (const float stored = model.proto().certificate().threshold();
      counts_down && stored <= 1)
    options.threshold = stored;
  if (threshold) options.threshold = std::min(*threshold, 1.0F);
  std::set<const double*> last_states;
  for (const WayOut& way : evidence.windows().ways_out())
    last_states.insert(data.next.row(way.row).data());
  std::vector<Replay> replays(data.episodes.size());
  ParallelFor(replays.size(), [&](Index e) {
    const FencedLogs* fences = evidence.fences();
    LogGuard guard(
        model, options,
        fences == nullptr
            ? nullptr
            : &fences->FenceOf(data.state.row(data.episodes[e].begin).data()));
    const Moment* previous = nullptr;
    std::deque<std::vector<double>> filled;
    for (const Moment& moment : TimelineWithStrays(evidence.problem(), data,
                                                   data.episodes[e], filled)) {
      // A stray's stamp may lie too far on for an integer.
      const double to_go =
          counts_down ? evidence.horizon() - std::round(moment.steps) : steps;
      if (to_go < 0) break;
      const auto left = static_cast<int>(to_go);
      const Estimate estimate = evidence.Evaluate(moment.state, left);
      // A stray serves only to show a violation.
      if (moment.is_stray && estimate.status != Status::kUnsafe) continue;
      Reading& reading = replays[e].emplace_back();
      reading.row = moment.row;
      reading.steps = moment.steps;
      reading.estimate = estimate;
      // Otherwise the guard takes its certificate's steps.
      const GuardResult guarded = guard.Step(
          moment.state,
          moment.row < 0 ? nullptr : data.input.row(moment.row).data(),
          moment.steps, counts_down || threshold ? left : kFullHorizon);
      reading.drift = guarded.drift;
      reading.fallback = guarded.fallback;
      if (moment.row >= 0 && left > 0) {
        reading.outcome = evidence.At(moment.row, left);
      }
      reading.after_gap = previous != nullptr && previous->row < 0 &&
                          moment.steps - previous->steps > 0.75;
      previous = &moment;
      // A run ends once the sets decide it.
      if (counts_down && !IsLearned(reading.estimate)) break;
      if (last_states.count(moment.state) > 0 && (left > 0 || !counts_down)) {
        Reading& violation = replays[e].emplace_back();
        violation.steps = moment.steps + 1;
        violation.estimate.status = Status::kUnsafe;
        violation.fallback = true;
      }
    }
  });
  return replays;
}

}  // namespace reachmon::trainer
