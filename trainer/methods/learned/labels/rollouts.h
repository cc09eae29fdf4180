#pragma once

#include <cstdint>
#include <vector>

#include "trainer/methods/learned/labels/path_block.h"

namespace reachmon::trainer {

struct RolloutCounts {
  RolloutCounts& operator+=(const RolloutCounts& other) {
    paths += other.paths;
    steps += other.steps;
    lost_states += other.lost_states;
    lost_inputs += other.lost_inputs;
    unended += other.unended;
    return *this;
  }

  int64_t paths = 0;
  int64_t steps = 0;
  // Paths that left the domain undecided, and so count as failures.
  int64_t lost_states = 0;
  int64_t lost_inputs = 0;
  // So do those that had no deadline, and were given up.
  int64_t unended = 0;
};

// For up to kLanes starts, the share of `repeats` paths that fail: a row for
// each of `steps`, which ascend. There can be several only if the system is
// stationary. Adds to `counts`.
Panel RollOut(const Simulation& simulation, const Matrix& starts,
              const std::vector<int>& steps, int repeats, Rng& rng,
              RolloutCounts& counts);

}  // namespace reachmon::trainer
