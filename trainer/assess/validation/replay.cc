#include "trainer/assess/validation/replay.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "trainer/assess/validation/log_guard.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {
namespace {

// The timeline, with each stray that the sets call unsafe. A value that a stray
// lacks is taken from the row before. `filled` holds their states.
std::vector<Moment> WithViolations(const Evidence& evidence,
                                   const Episode& episode, bool counts_down,
                                   int steps,
                                   std::deque<std::vector<double>>& filled) {
  const Dataset& data = evidence.data();
  std::vector<Moment> moments = Timeline(evidence.problem(), data, episode);
  const auto paired = static_cast<Index>(moments.size());
  const auto earlier = [](const Moment& a, const Moment& b) {
    return a.steps < b.steps;
  };
  std::vector<double> state;
  Index held_from = -1;
  for (const Stray& stray : episode.strays) {
    Moment moment;
    moment.steps = (stray.time - data.time[episode.begin]) /
                   TimePerStep(evidence.problem());
    const Index before =
        std::upper_bound(moments.begin(), moments.begin() + paired, moment,
                         earlier) -
        moments.begin() - 1;
    if (std::exchange(held_from, before) != before)
      state.assign(moments[before].state,
                   moments[before].state + data.state.cols());
    for (size_t j = 0; j < state.size(); ++j) {
      if (std::isfinite(stray.state[j])) state[j] = stray.state[j];
    }
    const double left =
        counts_down ? evidence.horizon() - std::round(moment.steps) : steps;
    if (left < 0 ||
        evidence.model().Evaluate(state, static_cast<int>(left))[0].status !=
            Status::kUnsafe)
      continue;
    moment.state = filled.emplace_back(state).data();
    moments.push_back(moment);
  }
  std::stable_sort(moments.begin(), moments.end(), earlier);
  return moments;
}

}  // namespace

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
  GuardOptions options = LogGuard::DefaultOptions(model);
  // As kCertified it would hold at one number of steps only.
  if (const float threshold = model.proto().certificate().threshold();
      counts_down && threshold <= 1)
    options.threshold = threshold;
  std::vector<Replay> replays(data.episodes.size());
  ParallelFor(replays.size(), [&](Index e) {
    std::vector<float> workspace(monitor.workspace_size());
    LogGuard guard(model, options);
    const Moment* previous = nullptr;
    std::deque<std::vector<double>> filled;
    for (const Moment& moment : WithViolations(evidence, data.episodes[e],
                                               counts_down, steps, filled)) {
      const auto left = static_cast<int>(
          counts_down ? evidence.horizon() - moment.step() : steps);
      if (left < 0) break;
      Reading& reading = replays[e].emplace_back();
      reading.steps = moment.steps;
      reading.estimate =
          monitor.Evaluate(absl::MakeConstSpan(moment.state, data.state.cols()),
                           left, absl::MakeSpan(workspace));
      // Unless it counts down, the guard takes its certificate's steps.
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
