#pragma once

#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// The true first-hitting probabilities of the Gaussian integrator, to 2e-4
// where the policy is continuous.
//
// The safe set is cut into cells of 0.01, whose edges include the target's. The
// noise is integrated exactly over each cell, which gives E[V_h(mean + noise)]
// on a finer grid of means. That function is smooth, so it interpolates well.
class IntegratorTruth {
 public:
  // Under `controller`, or with u = 0 without one.
  static IntegratorTruth UnderPolicy(int horizon,
                                     const Controller& controller = nullptr);
  // Under the best of `candidates` at each step.
  static IntegratorTruth Optimal(int horizon, std::vector<double> candidates);

  // V_h at any state, for h = `steps_left` from 0 to the horizon.
  double Probability(double x1, double x2, int steps_left) const;

  // E[V_{h-1}(y)] after `input`, whichever set the state is in; h is at
  // least 1.
  double AfterInput(double x1, double x2, double input, int steps_left) const;

 private:
  IntegratorTruth(int horizon, Controller controller,
                  std::vector<double> candidates);

  int horizon_;
  Controller controller_;
  std::vector<double> candidates_;  // Used without a controller.
  std::vector<Matrix> expected_;    // E[V_h] by mean, for h below the horizon.
};

}  // namespace reachmon::trainer
