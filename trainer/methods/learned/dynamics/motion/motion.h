#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/reporter.h"
#include "trainer/methods/learned/dynamics/motion/state_equation.h"
#include "trainer/methods/network/perceptron.h"

namespace reachmon::trainer {

// Transitions in standard units, sorted by fold.
struct MotionSample {
  MatrixF points;
  Matrix changes;
  std::vector<Index> fold_starts;
  std::vector<int32_t> successors;  // As in Chains.
  bool has_inputs = false;
};

// At each row of a sample, by the fit that did not see it.
struct HeldOutMotion {
  Matrix changes;  // In the states' own units.
  Matrix spreads;  // In those of each equation.
};

// The equations of all the states. Sparse terms come first. The states that
// turn out to be curved then share a network, for what lies along no axis, such
// as a saturated sum. There is one network for each two folds, fitted without
// them.
class Motion {
 public:
  Motion() = default;
  Motion(const MotionSample& sample, bool try_network, uint64_t seed,
         Reporter& reporter);

  const std::vector<StateEquation>& equations() const { return equations_; }
  int curved_states() const;
  int network_states() const;
  bool has_even_spread() const;
  // The multiply-adds of one step.
  double work() const;

  // Writes a row for each state. Unless `fold` is kAllFolds, no fit has seen
  // that fold; if it is, `rng` picks the network.
  void Predict(const Panel& points, int fold, Rng& rng, Panel& centers,
               Panel& spreads) const;

  HeldOutMotion HeldOut(const MotionSample& sample) const;

  // What a state's centre is a sum of at the points, a row for each. For the
  // network that is its last hidden layer.
  MatrixF Regressors(int state, const MatrixF& points) const;

 private:
  void FitNetworks(const MotionSample& sample, uint64_t seed,
                   FactorTable& table);

  Factors factors_;
  std::vector<StateEquation> equations_;
  std::vector<Perceptron> networks_;
  std::vector<int> network_outputs_;  // The state of each.
};

}  // namespace reachmon::trainer
