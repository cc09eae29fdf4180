#pragma once

#include <cstdint>
#include <vector>

#include "trainer/methods/learned/fit/planner.h"

namespace reachmon::trainer {

// Blocks of states under rival inputs, labelled by the planner. They teach a
// best_of model the small differences that decide its choice.
class ChoiceSet {
 public:
  // `simulation` must outlive it, and its network is the one in training.
  ChoiceSet(const Simulation& simulation, Planner planner, uint64_t seed);

  const std::vector<Examples>& examples() const { return blocks_; }
  // Starts whose outcome is unsure with the whole horizon left.
  const Matrix& Unsure() const { return planner_.Unsure(horizon_); }

  // Adds about `count` blocks at the planner's starts. With `flown`, most lie
  // where the network's own policy goes from there.
  void Grow(Index count, bool flown);
  // Leaves the values to rollouts: of the blocks so far, only the differences
  // between rivals count from now on.
  void FreeLevels();

  // How much less often the network's policy succeeds than the planner's, from
  // states across the support with the whole horizon left. It is the sum of
  // what each choice on the way loses (Kakade and Langford, 2002).
  double PolicyLoss();

 private:
  // From 0 to 1: how much errors between inputs add up over the horizon.
  float compounding() const;
  int DrawSteps(Rng& rng) const;
  Matrix RivalsOf(const Matrix& starts, Rng& rng) const;
  Examples Label(const Matrix& pool, int steps_left, Rng& rng) const;
  double MeanLoss(const Matrix& pool, int steps_left, Rng& rng) const;

  const Simulation& simulation_;
  const Planner planner_;
  const int horizon_;
  const int rivals_;
  Rng rng_;
  std::vector<Examples> blocks_;
};

}  // namespace reachmon::trainer
