#pragma once

#include <cmath>
#include <deque>
#include <vector>

#include "schema/problem.pb.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// A logged state, placed in time.
struct Moment {
  // The nearest whole step.
  Index step() const { return std::lround(steps); }

  const double* state = nullptr;
  // The transition that starts here, or -1 where the log stops or breaks.
  Index row = -1;
  // The time in steps since the episode's first transition.
  double steps = 0;
  bool is_stray = false;
};

// The unit of Dataset::time, for one step.
double TimePerStep(const schema::Problem& problem);

// Every state of an episode in time order, with those that end a chain of
// transitions and so have no row of their own. They point into `data`.
std::vector<Moment> Timeline(const schema::Problem& problem,
                             const Dataset& data, const Episode& episode);

// The same with the episode's strays. A value that one lacks is taken from the
// row before, and `filled` holds their states.
std::vector<Moment> TimelineWithStrays(const schema::Problem& problem,
                                       const Dataset& data,
                                       const Episode& episode,
                                       std::deque<std::vector<double>>& filled);

}  // namespace reachmon::trainer
