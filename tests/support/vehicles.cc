#include "tests/support/vehicles.h"

#include <cmath>

#include "tests/support/system_parts.h"

namespace reachmon::test {
namespace {

using trainer::Box;
using trainer::Rng;
using trainer::System;

// A single-track car with saturating tyres steers for the middle of its lane,
// past a parked car.
System LaneKeeper() {
  return {
      "car_past_an_obstacle",
      R"(state: ["s", "y", "heading", "speed", "slip", "yaw_rate", "steer", "wind"]
             kind: FIRST_HITTING horizon: 25
             safe { bound { name: "y" min: -2.5 max: 2.5 }
                    obstacle { ellipsoid { name: ["s", "y"] center: [10, 1.6] radius: [3, 1.2] } } }
             target { bound { name: "s" min: 18 } bound { name: "y" min: -2.5 max: 2.5 } })",
      {{-2, -2.7, -0.4, 6, -1, -0.6, -0.2, -2},
       {19, 2.7, 0.4, 12, 1, 0.6, 0.2, 2}},
      {},
      15'000,
      [](In x, In, Rng& rng, Out y) {
        const double front =
            5 * std::tanh(8 * (x[6] - (x[4] + 1.2 * x[5]) / x[3]));
        const double rear = 5 * std::tanh(-8 * (x[4] - 1.4 * x[5]) / x[3]);
        y[0] = x[0] + 0.1 * (x[3] * std::cos(x[2]) - x[4] * std::sin(x[2]));
        y[1] = x[1] + 0.1 * (x[3] * std::sin(x[2]) + x[4] * std::cos(x[2])) +
               0.02 * rng.Normal();
        y[2] = x[2] + 0.1 * x[5];
        y[3] = x[3] + 0.1 * Clip(9 - x[3], 1.5) + 0.1 * rng.Normal();
        y[4] = x[4] + 0.07 * (front + rear - x[3] * x[5] + x[7]) +
               0.05 * rng.Normal();
        y[5] = x[5] + 0.04 * (1.2 * front - 1.4 * rear) + 0.04 * rng.Normal();
        y[6] = x[6] +
               Clip(0.6 * (Clip(-0.05 * x[1] - 0.7 * x[2], 0.2) - x[6]), 0.06) +
               0.005 * rng.Normal();
        y[7] = 0.9 * x[7] + 0.35 * rng.Normal();
      }};
}

// Each truck has its gap's error, its speed relative to the one ahead, and its
// acceleration, which saturates.
System Platoon(int trucks) {
  std::string safe;
  for (int i = 0; i < trucks; ++i) safe += Bound(3 * i, -2.5, 6);
  return {absl::StrCat("platoon_of_", trucks),
          NumberedStates(3 * trucks) + "kind: STAY_SAFE horizon: 15 safe { " +
              safe + "}",
          {Repeat({-2.7, -1.6, -1.5}, trucks), Repeat({3, 1.6, 1.5}, trucks)},
          {},
          20'000,
          [trucks](In x, In, Rng& rng, Out y) {
            for (int at = 0; at < 3 * trucks; at += 3) {
              const double ahead = at > 0 ? x[at - 1] : 0;
              y[at] = x[at] + 0.2 * x[at + 1] + 0.03 * rng.Normal();
              y[at + 1] =
                  x[at + 1] + 0.2 * (ahead - x[at + 2]) + 0.08 * rng.Normal();
              y[at + 2] =
                  0.4 * x[at + 2] +
                  0.6 * Clip(0.9 * x[at] + 1.6 * x[at + 1] + 0.4 * ahead, 2) +
                  0.1 * rng.Normal();
            }
          }};
}

// Four coupled joints under gravity and limited torque. The first two must keep
// out of a fixture.
System Arm() {
  return {
      "arm_of_four_joints",
      NumberedStates(8) + "kind: STAY_SAFE horizon: 15 safe { " +
          Bound(0, -1.2, 1.2) + Bound(2, -1.2, 1.2) + Bound(4, -1.2, 1.2) +
          Bound(6, -1.2, 1.2) +
          "obstacle { ellipsoid { name: ['x0', 'x2'] center: [0.7, -0.6] "
          "radius: 0.35 } } }",
      Box::Around(Repeat({1.3, 3}, 4)),
      {},
      15'000,
      [](In x, In, Rng& rng, Out y) {
        double reach = 0;
        for (int at = 0; at < 8; at += 2) {
          reach += x[at];
          const double inertia = 1 + (at < 6 ? 0.4 * std::cos(x[at + 2]) : 0);
          const double coriolis =
              at > 0 ? 0.25 * std::sin(x[at]) * x[at - 1] * x[at - 1] : 0;
          const double torque = Clip(-12 * x[at] - 4 * x[at + 1], 8) +
                                2 * std::sin(reach) - coriolis;
          y[at + 1] = x[at + 1] + 0.08 * torque / inertia + 0.15 * rng.Normal();
          y[at] = x[at] + 0.08 * y[at + 1];
        }
      }};
}

// An approach in turbulence must end near the glide path, and never stall.
System FixedWing() {
  return {
      "fixed_wing_approach",
      R"(state: ["offset", "height", "airspeed", "climb", "course", "bank", "roll_rate", "attack", "pitch_rate", "thrust"]
             kind: TERMINAL_HITTING horizon: 12
             safe { bound { name: "airspeed" min: 14 } bound { name: "attack" max: 0.25 }
                    bound { name: "offset" min: -20 max: 20 } bound { name: "height" min: -8 max: 8 } }
             target { ellipsoid { name: ["offset", "height"] center: [0, 0] radius: [9, 4] } })",
      {{-21, -8.5, 13.5, -0.2, -0.5, -0.7, -1, -0.05, -0.4, -1.5},
       {21, 8.5, 24, 0.2, 0.5, 0.7, 1, 0.27, 0.4, 1.5}},
      {},
      15'000,
      [](In x, In, Rng& rng, Out y) {
        constexpr double kStep = 0.25;
        const double lift =
            0.1 * x[2] * x[2] * (0.2 + 0.2 * std::tanh(5 * x[7]));
        const double bank = Clip(-0.03 * x[0] - 1.6 * x[4], 0.6);
        const double attack = 0.04 + Clip(-0.02 * x[1] - 0.9 * x[3], 0.12);
        y[0] = x[0] + kStep * x[2] * std::cos(x[3]) * std::sin(x[4]) +
               0.3 * rng.Normal();
        y[1] = x[1] + kStep * x[2] * std::sin(x[3]) + 0.2 * rng.Normal();
        y[2] = x[2] +
               kStep * (x[9] - 9.8 * std::sin(x[3]) -
                        0.02 * x[2] * x[2] * x[7] * x[7]) +
               0.2 * rng.Normal();
        y[3] = x[3] +
               kStep * (lift * std::cos(x[5]) - 9.8 * std::cos(x[3])) / x[2] +
               0.008 * rng.Normal();
        y[4] =
            x[4] + kStep * lift * std::sin(x[5]) / x[2] + 0.008 * rng.Normal();
        y[5] = x[5] + kStep * x[6];
        y[6] = 0.2 * x[6] + 0.8 * Clip(1.8 * (bank - x[5]), 0.9) +
               0.1 * rng.Normal();
        y[7] = x[7] + kStep * x[8] + 0.008 * rng.Normal();
        y[8] = 0.2 * x[8] + 1.4 * (attack - x[7]) + 0.03 * rng.Normal();
        y[9] = 0.7 * x[9] + 0.3 * Clip(0.6 * (20 - x[2]), 1.5);
      }};
}

}  // namespace

const std::vector<System>& Vehicles() {
  static const auto* const systems = new std::vector<System>{
      LaneKeeper(), Arm(), FixedWing(), Platoon(5), Platoon(10)};
  return *systems;
}

}  // namespace reachmon::test
