#pragma once

#include <optional>
#include <vector>

#include "trainer/methods/learned/network/risk_network.h"
#include "trainer/methods/learned/outcome_ensemble.h"

namespace reachmon::trainer {

// A second source of labels, from what really happened in the episodes.
//
// Real logs are not quite Markov: noise lingers, and some of the state is
// hidden. Rollouts miss that, while observed outcomes are few but true. So the
// logits of the rollouts' network and of the outcomes' ensemble are weighed by
// a logistic regression on held-out windows, which calibrates them too.
// Where the noise does not linger, rollouts stand alone unless they clearly
// lose.
class ObservedLabels {
 public:
  // Whether there are outcomes, and the state seems to hide something.
  static bool AreNeeded(const LearnedSystem& system);
  // Nothing unless the data has episodes, under the policy that is asked about.
  // The simulation's network was fitted to rollouts.
  static std::optional<ObservedLabels> Learn(const Simulation& simulation,
                                             uint64_t seed, Reporter& reporter);

  bool beats_rollouts() const { return beats_rollouts_; }
  // The ensemble's share of the logit, at the horizon.
  double share() const;
  // Sets the block's labels, by the networks that left `fold` out or by all.
  void Label(Examples& block, int fold = kAllFolds) const;

  // Held out, at the longest horizon that the episodes show.
  struct Score {
    int steps = 0;
    Index windows = 0;
    double brier = 0;
    double base_rate_brier = 0;
  };
  const Score& score() const { return score_; }

 private:
  ObservedLabels(RiskNetwork rolled, OutcomeEnsemble ensemble)
      : rolled_(std::move(rolled)), ensemble_(std::move(ensemble)) {}

  void Weigh(const ObservedWindows& windows, bool hides_state);

  RiskNetwork rolled_;
  OutcomeEnsemble ensemble_;
  // For each head, the weight of each source; the rollouts' and the ensemble's
  // come first.
  Matrix weights_;
  bool beats_rollouts_ = false;
  Score score_;
};

}  // namespace reachmon::trainer
