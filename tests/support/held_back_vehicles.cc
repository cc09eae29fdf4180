#include <cmath>

#include "tests/support/system_parts.h"
#include "tests/support/vehicles.h"

namespace reachmon::test {
namespace {

using trainer::Box;
using trainer::Rng;
using trainer::System;

// A boat with quadratic drag follows a channel in a wandering current, past a
// buoy.
System Boat() {
  return {
      "boat_past_a_buoy",
      R"(state: ["along", "across", "heading", "surge", "sway", "turn", "rudder", "current_x", "current_y"]
             kind: FIRST_HITTING horizon: 20
             safe { bound { name: "across" min: -6 max: 6 }
                    obstacle { bound { name: "along" min: 12 max: 15 } bound { name: "across" min: -6 max: -2 } } }
             target { bound { name: "along" min: 24 } bound { name: "across" min: -4 max: 4 } })",
      {{-2, -6.5, -0.8, 1.5, -0.6, -0.3, -0.5, -0.7, -0.7},
       {26, 6.5, 0.8, 4, 0.6, 0.3, 0.5, 0.7, 0.7}},
      {},
      15'000,
      [](In x, In, Rng& rng, Out y) {
        y[0] = x[0] +
               0.5 * (x[3] * std::cos(x[2]) - x[4] * std::sin(x[2]) + x[7]) +
               0.05 * rng.Normal();
        y[1] = x[1] +
               0.5 * (x[3] * std::sin(x[2]) + x[4] * std::cos(x[2]) + x[8]) +
               0.08 * rng.Normal();
        y[2] = x[2] + 0.5 * x[5] + 0.015 * rng.Normal();
        y[3] = x[3] + 0.5 * (0.9 - 0.1 * x[3] * x[3] + x[4] * x[5]) +
               0.05 * rng.Normal();
        y[4] = x[4] -
               0.5 * (0.5 * x[3] * x[5] + x[4] * (0.5 + std::abs(x[4]))) +
               0.04 * rng.Normal();
        y[5] = 0.6 * x[5] + 0.03 * x[3] * x[3] * x[6] + 0.015 * rng.Normal();
        y[6] =
            x[6] +
            Clip(Clip(-0.3 * std::atan(0.4 * x[1]) - 0.9 * x[2] - x[5], 0.5) -
                     x[6],
                 0.25);
        y[7] = 0.9 * x[7] + 0.1 * rng.Normal();
        y[8] = 0.9 * x[8] + 0.1 * rng.Normal();
      }};
}

// A gantry's load swings on two axes, and must keep clear of a slanted wall and
// a pillar.
System Crane() {
  return {"crane_with_a_load",
          NumberedStates(8) + "kind: STAY_SAFE horizon: 20 safe { " +
              Bound(2, -0.45, 0.45) + Bound(6, -0.45, 0.45) +
              "half_space { name: ['x0', 'x2', 'x4', 'x6'] normal: [1, 2, 1, "
              "2] max: 2.6 } obstacle { ellipsoid { name: ['x0', 'x4'] center: "
              "[-1.2, 0.8] radius: 0.5 } } }",
          Box::Around(Repeat({2, 1, 0.5, 0.8}, 2)),
          {},
          15'000,
          [](In x, In, Rng& rng, Out y) {
            for (const int at : {0, 4}) {
              const double push =
                  Clip(-0.6 * x[at] - 1.2 * x[at + 1] + 1.5 * x[at + 3], 1.2);
              y[at + 1] = x[at + 1] +
                          0.15 * (push - 0.2 * std::tanh(8 * x[at + 1])) +
                          0.02 * rng.Normal();
              y[at] = x[at] + 0.15 * y[at + 1];
              y[at + 3] =
                  x[at + 3] -
                  0.075 * (9.8 * std::sin(x[at + 2]) * std::cos(x[6 - at]) +
                           push * std::cos(x[at + 2])) +
                  0.05 * rng.Normal();
              y[at + 2] = x[at + 2] + 0.15 * y[at + 3];
            }
          }};
}

// Four drones hold a formation, pulled towards their neighbours, in noise that
// grows with their speed.
System Formation() {
  std::string safe;
  for (int at = 0; at < 16; at += 2) safe += Bound(at, -1.5, 1.5);
  return {
      "formation_of_four",
      NumberedStates(16) + "kind: STAY_SAFE horizon: 12 safe { " + safe +
          "obstacle { ellipsoid { name: ['x0', 'x2'] center: [0.8, 0.8] "
          "radius: 0.4 } } }",
      Box::Around(Repeat({1.6, 1.5}, 8)),
      {},
      20'000,
      [](In x, In, Rng& rng, Out y) {
        for (int at = 0; at < 16; at += 2) {
          const double speed = std::hypot(x[at / 4 * 4 + 1], x[at / 4 * 4 + 3]);
          const double push = Clip(
              -2 * x[at] - 2 * x[at + 1] + 0.6 * (x[(at + 4) % 16] - x[at]), 3);
          y[at] = x[at] + 0.15 * x[at + 1] + 0.015 * rng.Normal();
          y[at + 1] = x[at + 1] + 0.15 * (push - 0.2 * speed * x[at + 1]) +
                      (0.06 + 0.04 * speed) * rng.Normal();
        }
      }};
}

// Twelve cars in a ring, each of which slows as its gap closes.
System Traffic() {
  std::string safe;
  for (int at = 0; at < 24; at += 2) safe += Bound(at, 1, 100);
  return {
      "ring_of_twelve_cars",
      NumberedStates(24) + "kind: STAY_SAFE horizon: 10 safe { " + safe + "}",
      {Repeat({0.8, 2}, 12), Repeat({9, 7}, 12)},
      {},
      20'000,
      [](In x, In, Rng& rng, Out y) {
        for (int at = 0; at < 24; at += 2) {
          const double closing = x[(at + 3) % 24] - x[at + 1];
          const double wanted = 4.5 + 3 * std::tanh(0.5 * (x[at] - 4.5));
          y[at] = x[at] + 0.25 * closing + 0.05 * rng.Normal();
          y[at + 1] = x[at + 1] +
                      0.25 * std::clamp(1.2 * (wanted - x[at + 1]) + closing,
                                        -6.0, 3.0) +
                      0.15 * rng.Normal();
        }
      }};
}

}  // namespace

const std::vector<System>& HeldBackVehicles() {
  static const auto* const systems =
      new std::vector<System>{Crane(), Boat(), Formation(), Traffic()};
  return *systems;
}

}  // namespace reachmon::test
