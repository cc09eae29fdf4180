#include "trainer/reference/systems/rendezvous.h"

#include <cmath>

namespace reachmon::trainer {
namespace {

constexpr double kStateMatrix[4][4] = {
    {1.0006305, 0, 19.998599, 0.41003921},
    {-8.6183212e-6, 1, -0.41003921, 19.994395},
    {6.3049556e-5, 0, 0.99978983, 0.041002484},
    {-1.2927301e-6, 0, -0.041002484, 0.99915931}};
constexpr double kInputMatrix[4][2] = {{0.66664331, 0.00911211},
                                       {-0.00911211, 0.66657325},
                                       {0.066661996, 0.0013667974},
                                       {-0.0013667974, 0.066647984}};
constexpr double kVariance[4] = {1e-4, 1e-4, 5e-8, 5e-8};

constexpr char kRendezvousProblem[] =
    R"(# A spacecraft docks at the origin from within a cone, in steps of 20 s.
state: ["x", "y", "vx", "vy"]
input: ["ux", "uy"]
kind: TERMINAL_HITTING
horizon: 5
safe {
  half_space { name: ["x", "y"] normal: [1, 1] max: 0 }
  half_space { name: ["x", "y"] normal: [-1, 1] max: 0 }
  bound { name: "y" min: -2 }
  bound { name: "vx" min: -0.5 max: 0.5 }
  bound { name: "vy" min: -0.5 max: 0.5 }
}
target {
  bound { name: "x" min: -0.1 max: 0.1 }
  bound { name: "y" min: -0.1 max: 0 }
  bound { name: "vx" min: -0.01 max: 0.01 }
  bound { name: "vy" min: -0.01 max: 0.01 }
}
policy {
  best_of {
    grid { name: "ux" min: -0.1 max: 0.1 count: 5 }
    grid { name: "uy" min: -0.1 max: 0.1 count: 5 }
  }
}
)";

}  // namespace

System Rendezvous() {
  System system;
  system.name = "rendezvous";
  system.problem = kRendezvousProblem;
  system.states = {{-2, -2.1, -0.03, -0.03}, {2, 0.1, 0.03, 0.03}};
  system.inputs = {{-0.1, -0.1}, {0.1, 0.1}};
  system.samples = 20000;
  system.step = [](absl::Span<const double> state,
                   absl::Span<const double> input, Rng& rng,
                   absl::Span<double> next) {
    for (int i = 0; i < 4; ++i) {
      next[i] = std::sqrt(kVariance[i]) * rng.Normal();
      for (int j = 0; j < 4; ++j) next[i] += kStateMatrix[i][j] * state[j];
      for (int j = 0; j < 2; ++j) next[i] += kInputMatrix[i][j] * input[j];
    }
  };
  return system;
}

}  // namespace reachmon::trainer
