#include "trainer/reference/systems/swarm.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace reachmon::trainer {
namespace {

constexpr char kSwarmProblem[] =
    R"(# %d quadrotors, each as x, vx, y, vy, theta, omega in its own lane.
state_count: %d
kind: FIRST_HITTING
horizon: 1
safe {
  bound { slice { first: 0 stride: 6 } min: -1 max: 1 }
  bound { slice { first: 2 stride: 6 } min: 0 max: 0.8 }
}
target {
  bound { slice { first: 0 stride: 6 } min: -1 max: 1 }
  bound { slice { first: 2 stride: 6 } min: 0.8 }
}
)";

}  // namespace

System Swarm(int vehicles, QuadrotorNoise noise, Placement placement) {
  const System vehicle = Quadrotor(noise);
  const Box box = vehicle.states;
  System system;
  system.name = noise == QuadrotorNoise::kBeta ? "swarm-beta" : "swarm";
  system.problem =
      absl::StrFormat(kSwarmProblem, vehicles, vehicles * kQuadrotorStates);
  for (int i = 0; i < vehicles * kQuadrotorStates; ++i) {
    system.states.lower.push_back(box.lower[i % kQuadrotorStates]);
    system.states.upper.push_back(box.upper[i % kQuadrotorStates]);
  }
  system.samples = 1000;
  system.step = vehicle.step;
  if (placement == Placement::kFormation) {
    system.start = [box](Rng& rng, absl::Span<double> state) {
      box.Draw(rng, state);
      for (size_t i = kQuadrotorStates; i < state.size(); ++i) {
        state[i] = state[i - kQuadrotorStates];
      }
    };
  }
  return system;
}

double FormationProbability(const QuadrotorState& vehicle, int vehicles,
                            QuadrotorNoise noise) {
  return std::exp(vehicles *
                  std::log1p(-QuadrotorMissProbability(vehicle, noise)));
}

}  // namespace reachmon::trainer
