#pragma once

#include <deque>
#include <vector>

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/perceptron.h"
#include "trainer/methods/learned/path_block.h"

namespace reachmon::trainer {

// What really happened after some rows of the episodes. A fold is made of
// stretches a few horizons long. To leave out whole episodes would hide a
// manoeuvre that was flown once, and make the model timid when it is flown
// again.
struct ObservedWindows {
  // Row i of the outcomes is for head i of the simulation's network. Its
  // rollouts carry on the logs that stop.
  ObservedWindows(const Simulation& simulation, Rng& rng);

  int heads;
  // A value is 1 for a failure, or the risk that is left where a log stops.
  std::deque<Targets> blocks;
  // Of each block.
  std::vector<int> folds;

  Eigen::VectorXf counts;  // Of the known outcomes at each head.
};

// Networks that learn the outcomes directly. Each leaves out two folds, so
// several can speak for any window that they did not see.
class OutcomeEnsemble {
 public:
  OutcomeEnsemble(const ObservedWindows& windows, uint64_t seed,
                  Reporter& reporter);

  // The log of the odds of failure at each head, by the networks that left
  // `fold` out, or by all. It shrinks towards even odds where they disagree.
  Eigen::ArrayXXf Logits(const Panel& points, int fold) const;

 private:
  int heads_;
  std::vector<Perceptron> networks_;
};

}  // namespace reachmon::trainer
