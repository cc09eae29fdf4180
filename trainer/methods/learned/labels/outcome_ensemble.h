#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/learned_system.h"
#include "trainer/methods/learned/labels/path_block.h"
#include "trainer/methods/network/perceptron.h"

namespace reachmon::trainer {

// What really happened after some rows of the episodes. A fold is made of
// stretches a few horizons long. To leave out whole episodes would hide a
// manoeuvre that was flown once, and make the model timid when it is flown
// again.
struct ObservedWindows {
  // The simulation's rollouts carry on the logs that stop.
  ObservedWindows(const Simulation& simulation, Rng& rng);

  // Each has a row for each window.
  MatrixF points;
  // With a column for each head of the simulation's network: 1 for a failure,
  // the risk that is left where a log stops, or NaN if it is unknown.
  MatrixF outcomes;
  std::vector<uint8_t> folds;
};

// Networks that learn the outcomes directly. Each leaves out two folds, so
// several can speak for any window that they did not see.
class OutcomeEnsemble {
 public:
  OutcomeEnsemble(const ObservedWindows& windows, uint64_t seed,
                  Reporter& reporter);

  // The log of the odds of failure at each point (a row) and head, by the
  // networks that left `fold` out, or by all. It shrinks towards even odds
  // where they disagree.
  Eigen::ArrayXXf Logits(const MatrixF& points, int fold) const;

 private:
  Index heads_;
  std::vector<Perceptron> networks_;
};

}  // namespace reachmon::trainer
