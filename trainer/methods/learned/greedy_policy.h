#pragma once

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/network.h"

namespace reachmon::trainer {

// Chooses among best_of's candidates as the runtime does: the highest logit in
// support, or the highest of all if none is. One for each thread; both
// arguments must outlive it.
class GreedyPolicy {
 public:
  GreedyPolicy(const LearnedSystem& system, const Network& network)
      : system_(system), network_(network) {}

  // Scores every candidate at each row's state, with head + 1 steps left.
  void Score(const Eigen::Ref<const Matrix>& states, int head);

  // The candidate for a row that was scored. `z` holds the row's encoded state,
  // and gets the candidate's part.
  Index Choose(Index row, double* z);

 private:
  const LearnedSystem& system_;
  const Network& network_;
  MatrixF points_;
  MatrixF logits_;  // A row for each candidate.
};

// Replaces each start's input by the greedy policy's choice, at one of the
// heads.
void TakeGreedyInputs(const LearnedSystem& system, const Network& network,
                      Heads heads, Eigen::Ref<Matrix> starts);

}  // namespace reachmon::trainer
