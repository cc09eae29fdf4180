#include "trainer/methods/learned/greedy_policy.h"

#include <limits>

namespace reachmon::trainer {

void ChooseInputs(const LearnedSystem& system, const RiskNetwork& network,
                  int steps_left, Panel& points, int* chosen) {
  const Matrix& candidates = system.policy.candidates();
  const auto write = [&](const int* lanes) {
    for (int i = 0; i < candidates.cols(); ++i) {
      float* const row = points[1 + system.coordinates.state_size() + i];
      const float* const values = system.candidate_points.row(i).data();
      for (int l = 0; l < kLanes; ++l) row[l] = values[lanes[l]];
    }
  };
  float least[kLanes];
  float best_supported[kLanes] = {};
  int tried[kLanes];
  const auto weigh = [&] {
    write(tried);
    float supported[kLanes];
    std::fill_n(supported, kLanes, 1.0F);
    system.domain.answered_points().Restrict(points, supported);
    const float* const odds = network.Odds(points, {steps_left})[0];
    for (int l = 0; l < kLanes; ++l) {
      const bool better =
          (supported[l] > best_supported[l]) |
          ((supported[l] == best_supported[l]) & (odds[l] < least[l]));
      least[l] = better ? odds[l] : least[l];
      chosen[l] = better ? tried[l] : chosen[l];
      best_supported[l] = std::max(best_supported[l], supported[l]);
    }
  };
  std::fill_n(least, kLanes, std::numeric_limits<float>::infinity());
  std::fill_n(chosen, kLanes, 0);
  for (const int candidate : system.menu.spread) {
    std::fill_n(tried, kLanes, candidate);
    weigh();
  }
  int centers[kLanes];
  std::copy_n(chosen, kLanes, centers);
  for (const auto neighbour : system.menu.neighbours.colwise()) {
    for (int l = 0; l < kLanes; ++l) tried[l] = neighbour[centers[l]];
    weigh();
  }
  write(chosen);
}

void TakeGreedyInputs(const LearnedSystem& system, const RiskNetwork& network,
                      int steps_left, Matrix& starts) {
  const Matrix& candidates = system.policy.candidates();
  const MatrixF points = system.Points(starts);
  int chosen[kLanes];
  for (Index i = 0; i < starts.rows(); ++i) {
    if (i % kLanes == 0) {
      Panel block = BlockOfPoints(points, i);
      ChooseInputs(system, network, steps_left, block, chosen);
    }
    starts.row(i).tail(candidates.cols()) = candidates.row(chosen[i % kLanes]);
  }
}

}  // namespace reachmon::trainer
