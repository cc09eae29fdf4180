#pragma once

#include <cstdint>
#include <vector>

#include "trainer/methods/learned/labels/path_block.h"
#include "trainer/methods/learned/labels/starts.h"

namespace reachmon::trainer {

// Solves a best_of problem on the learned dynamics, by fitted value iteration:
//
//   V_h(x) = max over u of the mean over shocks of V_{h-1}(next state)
//
// Each V_h has a network of its own, and all inputs meet the same shocks, so
// it tells inputs apart far better than rollouts can. A maximum of fits is
// optimistic, though: its values teach the choice, and are never the answer.
//
// With no deadline, steps left count as Goal::MostSteps() does.
class Planner {
 public:
  // The simulation must outlive it. `first` is InitialNetwork::state_network.
  Planner(const Simulation& simulation, RiskNetwork first, double effort,
          uint64_t seed, Reporter& reporter);

  // For up to kLanes starts, the chance of failure if the best inputs follow.
  // Equal seeds give each lane equal shocks, and so does each run of `rivals`
  // lanes.
  VectorF RisksAfter(const Matrix& starts, int steps_left, int shocks,
                     uint64_t seed, int rivals = 1) const;

  // Up to kLanes starts: across the support, and where the outcome is unsure.
  Matrix DrawStarts(int steps_left, Rng& rng) const;
  // Starts of the second kind.
  const Matrix& Unsure(int steps_left) const { return At(steps_left).unsure; }

 private:
  struct Stage {
    RiskNetwork values;
    Matrix unsure;
  };

  // The last stage serves any more steps.
  const Stage& At(int steps_left) const {
    return stages_[std::min<size_t>(steps_left, stages_.size() - 1)];
  }
  // Labels the states of some starts, and gives each its best input.
  Examples LabelBest(Matrix& starts, int steps_left, Rng& rng) const;
  Matrix Walkers(Index block, int steps_left, Rng& rng) const;
  // Fits the last stage to fresh labels.
  void Improve(int steps_left, Rng& rng);
  // Adds stages until the values settle.
  void Plan(int most_steps, Rng& rng, Reporter& reporter);
  bool HasSettled(int steps_left) const;

  const Simulation& simulation_;
  const StartSampler sampler_;
  // Half of the blocks follow the best inputs from one stage to the next. A fit
  // is then right where the policy lingers, and its errors there do not build
  // on themselves.
  std::vector<Matrix> walkers_;
  float haste_ = 0;            // The share of the success that a step costs.
  std::vector<Stage> stages_;  // By steps left.
};

}  // namespace reachmon::trainer
