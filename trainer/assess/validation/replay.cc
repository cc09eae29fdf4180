#include "trainer/assess/report/replay.h"

#include <algorithm>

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

std::vector<Replay> ReplayEpisodes(const Evidence& evidence, int steps) {
  const Dataset& data = evidence.data();
  const DynamicMonitor& monitor = evidence.model().monitor();
  const bool counts_down = CountsDown(evidence);
  std::vector<Replay> replays(data.episodes.size());
  ParallelFor(replays.size(), [&](Index e) {
    std::vector<float> workspace(monitor.workspace_size());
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
