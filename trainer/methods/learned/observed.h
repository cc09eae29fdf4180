#pragma once

#include <optional>
#include <vector>

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/network.h"

namespace reachmon::trainer {

// A second source of labels, from what really happened in the episodes.
//
// Real logs are not quite Markov: noise lingers, and some of the state is
// hidden. Rollouts miss that, while observed outcomes are few but true. One
// network is fitted to the outcomes without each fold, and their mean is
// blended with the rollouts. The weight decay and the blend are those that
// score best on the folds left out, and rollouts stand alone unless they
// clearly lose.
struct ObservedLabels {
  // Replaces rollouts' `labels` at `points` by the blend.
  void Blend(const MatrixF& points, int first_head, MatrixF& labels) const;

  std::vector<Network> networks;
  double decay = 0;
  // The outcomes' share of each head's label.
  Eigen::RowVectorXf shares;

  // Held out, at the longest horizon that the episodes show.
  int scored_steps = 0;
  Index scored_windows = 0;
  double brier = 0;
  double base_rate_brier = 0;
};

// Nothing unless the data has episodes, under the policy that is asked about.
std::optional<ObservedLabels> LearnFromOutcomes(const LearnedSystem& system,
                                                bool extrapolate, uint64_t seed,
                                                Reporter& reporter);

}  // namespace reachmon::trainer
