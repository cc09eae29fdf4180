#include "trainer/methods/learned/greedy_policy.h"

#include <limits>

namespace reachmon::trainer {

void ChooseInputs(const LearnedSystem& system, const RiskNetwork& network,
                  int steps_left, Panel& points, int* chosen) {
  const Matrix& candidates = system.policy.candidates();
  const int first_row = 1 + system.coordinates.state_size();
  float least[kLanes];
  float best_supported[kLanes] = {};
  std::fill_n(least, kLanes, std::numeric_limits<float>::infinity());
  std::fill_n(chosen, kLanes, 0);
  for (int c = 0; c < candidates.rows(); ++c) {
    for (int i = 0; i < candidates.cols(); ++i)
      std::fill_n(points[first_row + i], kLanes,
                  system.InputPoint(i, candidates(c, i)));
    float supported[kLanes];
    std::fill_n(supported, kLanes, 1.0F);
    system.domain.answered_points().Restrict(points, supported);
    const float* const odds = network.Odds(points, {steps_left})[0];
    for (int l = 0; l < kLanes; ++l) {
      const bool better =
          (supported[l] > best_supported[l]) |
          ((supported[l] == best_supported[l]) & (odds[l] < least[l]));
      least[l] = better ? odds[l] : least[l];
      chosen[l] = better ? c : chosen[l];
      best_supported[l] = std::max(best_supported[l], supported[l]);
    }
  }
  for (int i = 0; i < candidates.cols(); ++i) {
    for (int l = 0; l < kLanes; ++l)
      points[first_row + i][l] = system.InputPoint(i, candidates(chosen[l], i));
  }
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
