#pragma once

#include <cstdint>

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/network.h"

namespace reachmon::trainer {

struct RolloutOptions {
  Heads heads;
  int repeats = 1;
  uint64_t seed = 0;
  // Under best_of, it picks every input after the first, as the runtime will.
  // The result is then what that model's choices achieve, and not a maximum of
  // noisy estimates, which would be optimistic.
  const Network* greedy = nullptr;
  int fold = kAllFolds;
  // Whether a rollout goes on where the data has no states or inputs.
  bool extrapolate = false;
};

struct RolloutCounts {
  RolloutCounts& operator+=(const RolloutCounts& other) {
    paths += other.paths;
    steps += other.steps;
    lost_states += other.lost_states;
    lost_inputs += other.lost_inputs;
    return *this;
  }

  int64_t paths = 0;
  int64_t steps = 0;
  // Paths that left the domain undecided, and so count as failures.
  int64_t lost_states = 0;
  int64_t lost_inputs = 0;
};

// For each start and head, the share of rollouts of the learned dynamics that
// succeed. It is 0 where the head is not open. Adds to `counts`.
MatrixF RollOut(const LearnedSystem& system, const Matrix& starts,
                const RolloutOptions& options, RolloutCounts& counts);

}  // namespace reachmon::trainer
