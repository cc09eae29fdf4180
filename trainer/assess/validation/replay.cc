#include "trainer/assess/validation/replay.h"

#include <algorithm>

#include "trainer/assess/validation/log_guard.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

bool CountsDown(const Evidence& evidence) {
  if (evidence.is_timed()) return true;
  if (evidence.goal().is_unbounded()) return false;
  const Dataset& data = evidence.data();
  const double horizon =
      (evidence.horizon() - 0.5) * TimePerStep(evidence.problem());
  return std::all_of(
      data.episodes.begin(), data.episodes.end(), [&](const Episode& episode) {
        return data.time[episode.end - 1] - data.time[episode.begin] < horizon;
      });
}

std::vector<Replay> ReplayEpisodes(const Evidence& evidence, int steps,
                                   bool counts_down) {
  const Dataset& data = evidence.data();
  const HostModel& model = evidence.model();
  const DynamicMonitor& monitor = model.monitor();
  std::vector<Replay> replays(data.episodes.size());
  ParallelFor(replays.size(), [&](Index e) {
    std::vector<float> workspace(monitor.workspace_size());
    LogGuard guard(model, LogGuard::DefaultOptions(model));
    const Moment* previous = nullptr;
    for (const Moment& moment :
         Timeline(evidence.problem(), data, data.episodes[e])) {
      const auto left = static_cast<int>(
          counts_down ? evidence.horizon() - moment.step() : steps);
      if (left < 0) break;
      Reading& reading = replays[e].emplace_back();
      reading.steps = moment.steps;
      reading.estimate =
          monitor.Evaluate(absl::MakeConstSpan(moment.state, data.state.cols()),
                           left, absl::MakeSpan(workspace));
      // The guard keeps to the steps of its certificate.
      const GuardResult guarded = guard.Step(
          moment.state,
          moment.row < 0 ? nullptr : data.input.row(moment.row).data(),
          moment.steps, counts_down ? left : kFullHorizon);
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
    }
  });
  return replays;
}

}  // namespace reachmon::trainer
