#pragma once

#include <optional>
#include <vector>

#include "trainer/methods/learned/outcome_ensemble.h"
#include "trainer/methods/learned/path_block.h"

namespace reachmon::trainer {

// A second source of labels, from what really happened in the episodes.
//
// Real logs are not quite Markov: noise lingers, and some of the state is
// hidden. Rollouts miss that, while observed outcomes are few but true. So the
// logits of the rollouts' network and of the outcomes' ensemble are weighed by
// a logistic regression on held-out episodes, which calibrates them too.
// Rollouts stand alone unless they clearly lose.
class ObservedLabels {
 public:
  // Nothing unless the data has episodes, under the policy that is asked about.
  // The simulation's network was fitted to rollouts.
  static std::optional<ObservedLabels> Learn(const Simulation& simulation,
                                             uint64_t seed, Reporter& reporter);

  bool beats_rollouts() const { return beats_rollouts_; }
  // The ensemble's share of the logit, at the horizon.
  double share() const;
  // Sets the block's labels.
  void Label(Examples& block) const;

  // Held out, at the longest horizon that the episodes show.
  struct Score {
    int steps = 0;
    Index windows = 0;
    double brier = 0;
    double base_rate_brier = 0;
  };
  const Score& score() const { return score_; }

 private:
  ObservedLabels(RiskNetwork rolled, std::vector<int> head_steps,
                 OutcomeEnsemble ensemble)
      : rolled_(std::move(rolled)),
        head_steps_(std::move(head_steps)),
        ensemble_(std::move(ensemble)) {}

  void Weigh(const Simulation& simulation, const ObservedWindows& windows,
             uint64_t seed);

  RiskNetwork rolled_;
  std::vector<int> head_steps_;
  OutcomeEnsemble ensemble_;
  // For each head, the weights of the rollouts' logit, the ensemble's, and 1.
  Matrix weights_;
  bool beats_rollouts_ = false;
  Score score_;
};

}  // namespace reachmon::trainer
