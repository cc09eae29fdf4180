#pragma once

#include <vector>

#include "trainer/methods/learned/labels/path_block.h"

namespace reachmon::trainer {

// The states that up to kLanes paths meet under best_of.
class Flight {
 public:
  // The open paths at one step, with the inputs that they take there.
  struct Stop {
    Matrix starts;
    int steps_left;
  };

  Flight(const Simulation& simulation, Matrix starts, int steps_left, Rng& rng);

  double steps() const { return steps_; }  // Of all paths together.
  // `count` stops, each as often as paths are at it.
  std::vector<Stop> Sample(Index count, Rng& rng) const;

 private:
  std::vector<Stop> stops_;
  double steps_ = 0;
};

}  // namespace reachmon::trainer
