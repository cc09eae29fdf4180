#include "tests/support/invented_systems.h"

#include <algorithm>
#include <cmath>

#include "tests/support/system_parts.h"

namespace reachmon::test {
namespace {

using trainer::kPi;
using trainer::Rng;
using trainer::System;

// Student's t with two degrees of freedom, which has no variance.
double HeavyTailed(Rng& rng) {
  return rng.Normal() / std::sqrt(-std::log(1 - rng.Uniform()));
}

System VanDerPol() {
  return {"van_der_pol",
          R"(state: ["x", "v"] kind: STAY_SAFE horizon: 20
             safe { bound { name: "x" min: -2.2 max: 2.2 }
                    bound { name: "v" min: -3 max: 3 } })",
          {{-2.4, -3.2}, {2.4, 3.2}},
          {},
          2500,
          [](In x, In, Rng& rng, Out y) {
            y[0] = x[0] + 0.1 * x[1] + 0.03 * rng.Normal();
            y[1] = x[1] + 0.1 * ((1 - x[0] * x[0]) * x[1] - x[0]) +
                   0.08 * rng.Normal();
          }};
}

System Pendulum() {
  return {"pendulum_with_wrap",
          R"(state: ["theta", "omega"] angle: ["theta"]
             kind: TERMINAL_HITTING horizon: 6
             safe { bound { name: "omega" min: -3 max: 3 } }
             target { bound { name: "theta" min: 2.2 max: 4.1 } })",
          {{-kPi, -3.3}, {kPi, 3.3}},
          {},
          2500,
          [](In x, In, Rng& rng, Out y) {
            y[0] = std::remainder(x[0] + 0.2 * x[1] + 0.05 * rng.Normal(),
                                  2 * kPi);
            y[1] = 0.97 * x[1] + 0.3 * std::sin(x[0]) + 0.15 * rng.Normal();
          }};
}

System HeavyTails() {
  return {"heavy_tails",
          R"(state: ["x", "v"] kind: STAY_SAFE horizon: 10
             safe { bound { name: "x" min: -1 max: 1 }
                    bound { name: "v" min: -1 max: 1 } })",
          {{-1.1, -1.1}, {1.1, 1.1}},
          {},
          2500,
          [](In x, In, Rng& rng, Out y) {
            y[0] = x[0] + 0.2 * x[1] + 0.04 * HeavyTailed(rng);
            y[1] =
                0.9 * x[1] - 0.2 * std::sin(2 * x[0]) + 0.04 * HeavyTailed(rng);
          }};
}

System TwoHumps() {
  return {"two_humps_by_state",
          R"(state: ["x", "y"] kind: FIRST_HITTING horizon: 6
             safe { bound { name: "x" min: -1 max: 1 }
                    bound { name: "y" min: -1 max: 1 } }
             target { bound { name: "x" min: 0.6 max: 1 }
                      bound { name: "y" min: -0.6 max: 0.6 } })",
          {{-1.1, -1.1}, {1.1, 1.1}},
          {},
          4000,
          [](In x, In, Rng& rng, Out y) {
            const bool up = rng.Uniform() < 0.5 + 0.35 * x[0];
            y[0] = x[0] + 0.2 + 0.05 * rng.Normal();
            y[1] = 0.9 * x[1] + (up ? 0.25 : -0.25) + 0.04 * rng.Normal();
          }};
}

System GrowingNoise() {
  return {"noise_grows_with_speed",
          R"(state: ["x", "v", "w"] kind: STAY_SAFE horizon: 8
             safe { bound { name: "x" min: -1 max: 1 }
                    bound { name: "v" min: -1 max: 1 }
                    bound { name: "w" min: -1 max: 1 } })",
          {{-1.1, -1.1, -1.1}, {1.1, 1.1, 1.1}},
          {},
          4000,
          [](In x, In, Rng& rng, Out y) {
            y[0] = x[0] + 0.1 * x[1] +
                   (0.01 + 0.2 * std::abs(x[2])) * rng.Normal();
            y[1] = 0.8 * x[1] + (x[0] > 0 ? 0.25 : 0.03) * rng.Normal();
            y[2] = 0.9 * x[2] - 0.05 * (1 + std::log(1 - rng.Uniform()));
          }};
}

System OddScales() {
  return {
      "odd_scales_and_constants",
      R"(state: ["north", "rate", "mass", "idle"] kind: FIRST_HITTING horizon: 4
             safe { bound { name: "north" min: 5399999 max: 5400001 }
                    bound { name: "rate" min: -0.001 max: 0.001 } }
             target { bound { name: "north" min: 5399999.5 max: 5400000.5 }
                      bound { name: "rate" min: -0.0005 max: 0.0005 } })",
      {{5399998.9, -0.0011, 9.81, 0}, {5400001.1, 0.0011, 9.81, 0}},
      {},
      2500,
      [](In x, In, Rng& rng, Out y) {
        y[0] = x[0] + 250 * x[1] + 0.1 * rng.Normal();
        y[1] = x[1] + 1e-4 * rng.Normal();
        y[2] = x[2];
        y[3] = x[3];
      }};
}

System SlowDrift() {
  return {"horizon_200",
          R"(state: ["x", "v"] kind: STAY_SAFE horizon: 200
             safe { bound { name: "x" min: -1 max: 1 }
                    bound { name: "v" min: -1 max: 1 } })",
          {{-1.1, -1.1}, {1.1, 1.1}},
          {},
          10000,
          [](In x, In, Rng& rng, Out y) {
            y[0] = 0.9 * x[0] + 0.2 * x[1] + 0.08 * rng.Normal();
            y[1] = 0.8 * x[1] - 0.1 * x[0] + 0.15 * rng.Normal();
          }};
}

System DoubleWell() {
  return {"double_well_one_step",
          R"(state: ["x"] kind: TERMINAL_HITTING horizon: 1
             target { bound { name: "x" min: 0.7 max: 1.1 } })",
          {{-2}, {2}},
          {},
          1500,
          [](In x, In, Rng& rng, Out y) {
            y[0] = x[0] + 0.3 * x[0] * (1 - x[0] * x[0]) + 0.15 * rng.Normal();
          }};
}

System SaturatedChain() {
  return {"saturated_chain",
          R"(state: ["a", "b", "c", "d"] kind: STAY_SAFE horizon: 8
             safe { bound { name: "a" min: -1 max: 1 } bound { name: "b" min: -1 max: 1 }
                    bound { name: "c" min: -1 max: 1 } bound { name: "d" min: -1 max: 1 } })",
          {{-1.1, -1.1, -1.1, -1.1}, {1.1, 1.1, 1.1, 1.1}},
          {},
          3000,
          [](In x, In, Rng& rng, Out y) {
            const double push =
                -0.8 * x[0] - 1.5 * x[1] - 1.2 * x[2] - 1.5 * x[3];
            for (int i = 0; i < 3; ++i) y[i] = 0.95 * x[i] + 0.15 * x[i + 1];
            y[3] = x[3] + 0.25 * std::clamp(push, -1.0, 1.0);
            for (double& value : y) value += 0.02 * rng.Normal();
          }};
}

System CarAmongObstacles() {
  return {"car_among_obstacles",
          R"(state: ["x", "y", "heading"] angle: ["heading"]
             kind: FIRST_HITTING horizon: 10
             safe { bound { name: "x" min: -2 max: 2 } bound { name: "y" min: -2 max: 2 }
                    obstacle { ellipsoid { name: ["x", "y"] center: [0, 0] radius: 0.5 } } }
             target { any_of { half_space { name: ["x", "y"] normal: [-1, -1] max: -2 } }
                      any_of { bound { name: "x" min: 1.6 } } })",
          {{-2.1, -2.1, -kPi}, {2.1, 2.1, kPi}},
          {},
          4000,
          [](In x, In, Rng& rng, Out y) {
            const double speed = 0.3 + 0.08 * rng.Normal();
            y[0] = x[0] + speed * std::cos(x[2]) + 0.01 * rng.Normal();
            y[1] = x[1] + speed * std::sin(x[2]) + 0.01 * rng.Normal();
            y[2] = std::remainder(
                x[2] - 0.3 * std::sin(x[2] - 0.5) + 0.15 * rng.Normal(),
                2 * kPi);
          }};
}

System Funnel() {
  return {"narrowing_tube",
          R"(state: ["x", "v"] kind: STAY_SAFE horizon: 12
             safe { bound { name: "x" min: -1 max: 1 } bound { name: "v" min: -1 max: 1 } }
             safe { from_step: 4 bound { name: "x" min: -0.4 max: 0.8 }
                    bound { name: "v" min: -1 max: 1 } }
             safe { from_step: 9 ellipsoid { name: ["x", "v"] center: [0.1, 0] radius: 0.5 } })",
          {{-1.1, -1.1}, {1.1, 1.1}},
          {},
          2500,
          [](In x, In, Rng& rng, Out y) {
            y[0] = x[0] + 0.2 * x[1] + 0.04 * rng.Normal();
            y[1] = 0.75 * x[1] - 0.2 * x[0] + 0.08 * rng.Normal();
          }};
}

System CoupledRing() {
  constexpr int kSize = 10;
  const std::string problem =
      "kind: STAY_SAFE horizon: 5 " + NumberedStates(kSize);
  std::string safe;
  for (int i = 0; i < kSize; i += 3) safe += Bound(i, -0.9, 0.9);
  return {"ten_coupled_states",
          problem + "safe { " + safe + "}",
          {std::vector<double>(kSize, -1), std::vector<double>(kSize, 1)},
          {},
          4000,
          [](In x, In, Rng& rng, Out y) {
            for (int i = 0; i < kSize; ++i) {
              y[i] = 0.85 * x[i] + 0.25 * std::tanh(2 * x[(i + 1) % kSize]) +
                     0.15 * x[(i + 2) % kSize] * x[(i + 3) % kSize] +
                     0.06 * rng.Normal();
            }
          }};
}

}  // namespace

const std::vector<System>& InventedSystems() {
  static const auto* const systems = new std::vector<System>{
      VanDerPol(),      Pendulum(),          HeavyTails(), TwoHumps(),
      GrowingNoise(),   OddScales(),         SlowDrift(),  DoubleWell(),
      SaturatedChain(), CarAmongObstacles(), Funnel(),     CoupledRing()};
  return *systems;
}

}  // namespace reachmon::test
