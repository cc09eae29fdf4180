#pragma once

#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

inline constexpr double kIntegratorDeviation = 0.1;

// With u = 0 and Gaussian noise of this standard deviation, over 4 steps.
System GaussianIntegrator(double deviation = kIntegratorDeviation);
// With u = 0 and noise of 0.1 Beta(2, 0.5), over 50 steps.
System BetaIntegrator();
// With u = 0 and noise of 0.01 Exp(rate 3), over 50 steps.
System ExponentialIntegrator();
// The Gaussian integrator with the best of five inputs in [-1, 1].
System ControlledIntegrator();

}  // namespace reachmon::trainer
