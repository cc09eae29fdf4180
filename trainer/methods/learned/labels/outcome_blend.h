#pragma once

#include <memory>
#include <vector>

#include "trainer/methods/learned/labels/labeller.h"
#include "trainer/methods/learned/labels/outcome_ensemble.h"

namespace reachmon::trainer {

// A held-out Brier score, beside that of the base rate.
struct BrierScore {
  int steps = 0;
  Index windows = 0;
  double brier = 0;
  double base_rate_brier = 0;
};

// Whether the data has episodes, under the policy that is asked about.
bool HasOutcomes(const LearnedSystem& system);
// Noise that lingers shows that the state hides something, unless it is only
// the rounding of a state that has no noise.
bool HidesState(const TransitionModel& dynamics);

// A second source of labels, from what really happened in the episodes.
//
// Real logs are not quite Markov: noise lingers, and some of the state is
// hidden. Rollouts miss that, while observed outcomes are few but true. So the
// logits of the rollouts' network and of the outcomes' ensemble are weighed by
// a logistic regression on held-out windows, which calibrates them too.
// Where the noise does not linger, rollouts stand alone unless they clearly
// lose.
class OutcomeBlend : public Labeller {
 public:
  // Null if too few windows are known. The simulation's network was fitted to
  // rollouts.
  static std::unique_ptr<OutcomeBlend> Learn(const Simulation& simulation,
                                             uint64_t seed, Reporter& reporter);

  Labels Label(const Simulation& simulation, const Matrix& starts,
               const std::vector<int>& steps, int repeats,
               Rng& rng) const override;
  // Networks that left out different folds stand for the halves.
  Halves Halve(const LearnedSystem& system, uint64_t seed) const override;

  bool beats_rollouts() const { return beats_rollouts_; }
  // The ensemble's share of the logit, at the horizon.
  double share() const;
  // Of the better labeller, at the longest horizon that the episodes show.
  const BrierScore& score() const { return score_; }

  OutcomeBlend(RiskNetwork rolled, OutcomeEnsemble ensemble,
               const ObservedWindows& windows, bool hides_state);

 private:
  RiskNetwork rolled_;
  OutcomeEnsemble ensemble_;
  int fold_ = kAllFolds;  // Only the networks that left it out have a say.
  // For each head, the weight of each source; the rollouts' and the ensemble's
  // come first.
  Matrix weights_;
  bool beats_rollouts_ = false;
  BrierScore score_;
};

}  // namespace reachmon::trainer
