#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/shock_proposal.h"
#include "trainer/methods/learned/path_block.h"

namespace reachmon::trainer {

// Estimates risks far too small for plain rollouts. A rare failure is mostly a
// run of ordinary shocks, so a block of particles flies from one start, and at
// each step those that the network thinks nearest to failing are copied at the
// cost of the others. Weights undo every such choice: a poor network makes the
// estimate noisy, not biased.
class Splitter {
 public:
  // Finds the harmful directions of the noise at `probes`, which are starts of
  // small risk with probe_steps[i] left. `simulation` must outlive it.
  Splitter(const Simulation& simulation, const Matrix& probes,
           const std::vector<int>& probe_steps, Rng& rng);

  // The chance of failure from a start.
  float Risk(const RowVector& start, int steps_left, Rng& rng) const;

 private:
  const Simulation& simulation_;
  ShockProposal proposal_;
};

}  // namespace reachmon::trainer
