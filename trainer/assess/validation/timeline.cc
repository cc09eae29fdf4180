#include "trainer/assess/validation/timeline.h"

#include <algorithm>

namespace reachmon::trainer {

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
  std::stable_sort(
      moments.begin(), moments.end(),
      [](const Moment& a, const Moment& b) { return a.steps < b.steps; });
  return moments;
}

}  // namespace reachmon::trainer
