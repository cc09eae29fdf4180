#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/noise/shock_proposal.h"
#include "trainer/methods/learned/labels/path_block.h"

namespace reachmon::trainer {

// Estimates risks far too small for plain rollouts. A rare failure is mostly a
// run of ordinary shocks, so particles fly from each start, and at each step
// those that the network thinks nearest to failing are copied at the cost of
// the others. Weights undo every such choice: a poor network makes the estimate
// noisy, not biased.
class Splitter {
 public:
  static constexpr int kParticles = 32;

  // Finds the harmful directions of the noise at `probes`, which are starts of
  // small risk with the whole horizon left. `simulation` must outlive it.
  Splitter(const Simulation& simulation, const Matrix& probes, Rng& rng);

  // The chance of failure from each start.
  VectorF Risks(const Matrix& starts, int steps_left, Rng& rng) const;

 private:
  const Simulation& simulation_;
  ShockShape shape_;
  ShockProposal proposal_;
};

}  // namespace reachmon::trainer
