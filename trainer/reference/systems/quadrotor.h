#pragma once

#include <array>

#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// x, vx, y, vy, theta, omega, in metres, radians and seconds.
inline constexpr int kQuadrotorStates = 6;
using QuadrotorState = std::array<double, kQuadrotorStates>;
// Of the two rotors, in newtons.
using QuadrotorThrust = std::array<double, 2>;

enum class QuadrotorNoise {
  kGaussian,  // Variances of 1e-3 on positions and 1e-5 on rates.
  kBeta,      // 0.1 Beta(2, 0.5) on every state.
};

// The vehicle whose numbers begin here.
QuadrotorState VehicleAt(const double* numbers);

// The discrete LQR about a hover at 1 m, for
// Q = diag(1, 1, 100, 10, 1, 1) and R = I.
QuadrotorThrust QuadrotorControl(const QuadrotorState& state);

// One Euler step of 0.25 s, before noise.
QuadrotorState QuadrotorDynamics(const QuadrotorState& state,
                                 const QuadrotorThrust& thrust);

QuadrotorState AddQuadrotorNoise(QuadrotorState state, QuadrotorNoise noise,
                                 Rng& rng);

// The chance that one step under QuadrotorControl() does not end in the target.
// It keeps its relative precision far into the tail.
double QuadrotorMissProbability(const QuadrotorState& state,
                                QuadrotorNoise noise);

// The planar quadrotor under QuadrotorControl(), over 5 steps.
System Quadrotor(QuadrotorNoise noise = QuadrotorNoise::kGaussian);

}  // namespace reachmon::trainer
