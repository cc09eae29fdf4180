#include "trainer/assess/validation/timeline.h"

#include <algorithm>
#include <utility>

namespace reachmon::trainer {
namespace {

bool IsEarlier(const Moment& a, const Moment& b) { return a.steps < b.steps; }

}  // namespace

double TimePerStep(const schema::Problem& problem) {
  return problem.log().time().empty() ? 1 : problem.log().step_seconds();
}

std::vector<Moment> Timeline(const schema::Problem& problem,
                             const Dataset& data, const Episode& episode) {
  const double step = TimePerStep(problem);
  std::vector<Moment> moments;
  for (Index row = episode.begin; row < episode.end; ++row) {
    const double steps = (data.time[row] - data.time[episode.begin]) / step;
    moments.push_back({data.state.row(row).data(), row, steps});
    if (data.successor[row] < 0) {
      moments.push_back({data.next.row(row).data(), -1, steps + 1});
    }
  }
  std::stable_sort(moments.begin(), moments.end(), IsEarlier);
  return moments;
}

std::vector<Moment> TimelineWithStrays(
    const schema::Problem& problem, const Dataset& data, const Episode& episode,
    std::deque<std::vector<double>>& filled) {
  std::vector<Moment> moments = Timeline(problem, data, episode);
  const auto paired = static_cast<Index>(moments.size());
  std::vector<double> state;
  Index held_from = -1;
  for (const Stray& stray : episode.strays) {
    Moment moment;
    moment.is_stray = true;
    moment.steps =
        (stray.time - data.time[episode.begin]) / TimePerStep(problem);
    const Index before =
        std::upper_bound(moments.begin(), moments.begin() + paired, moment,
                         IsEarlier) -
        moments.begin() - 1;
    if (std::exchange(held_from, before) != before)
      state.assign(moments[before].state,
                   moments[before].state + data.state.cols());
    for (size_t j = 0; j < state.size(); ++j) {
      if (std::isfinite(stray.state[j])) state[j] = stray.state[j];
    }
    moment.state = filled.emplace_back(state).data();
    moments.push_back(moment);
  }
  if (!episode.strays.empty())
    std::stable_sort(moments.begin(), moments.end(), IsEarlier);
  return moments;
}

}  // namespace reachmon::trainer
