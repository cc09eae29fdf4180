#include "trainer/reference/systems/quadrotor_3d.h"

#include <algorithm>
#include <cmath>

namespace reachmon::trainer {
namespace {

constexpr int kHoverSteps = 20;
constexpr char kHoverProblem[] =
    R"(# A quadrotor stays in a box through gusts, for 2 s in steps of 0.1 s.
state: ["px", "py", "pz", "vx", "vy", "vz", "roll", "pitch", "yaw", "wx", "wy", "wz"]
kind: STAY_SAFE
horizon: 20
safe {
  bound { name: "px" min: -2 max: 2 }
  bound { name: "py" min: -2 max: 2 }
  bound { name: "pz" min: -1 max: 1 }
}
)";

// Two substeps, which share one gust and one twist.
void Hover(Rng& rng, absl::Span<double> state) {
  using Triple = Eigen::Array3d;
  constexpr double kSubstep = 0.05;
  constexpr double kWeight = 9.8;
  const auto draw = [&](Triple deviations) {
    for (double& value : deviations) value *= rng.Normal();
    return deviations;
  };
  const Triple gust = draw({1.5, 1.5, 0.7});
  const Triple twist = draw({2, 2, 2});
  Eigen::Map<Triple> position(&state[0]);
  Eigen::Map<Triple> velocity(&state[3]);
  Eigen::Map<Triple> angles(&state[6]);
  Eigen::Map<Triple> rates(&state[9]);
  for (int substep = 0; substep < 2; ++substep) {
    const Triple sines = angles.sin();
    const Triple cosines = angles.cos();
    const Triple wanted = (-1.5 * position - 1.6 * velocity).max(-4).min(4);
    const Triple tilt =
        Triple(wanted[0] * sines[2] - wanted[1] * cosines[2],
               wanted[0] * cosines[2] + wanted[1] * sines[2], 0) /
        kWeight;
    const double thrust = std::clamp(
        (kWeight + wanted[2]) / (cosines[0] * cosines[1]), 0.0, 14.0);
    const Triple up(cosines[2] * sines[1] * cosines[0] + sines[2] * sines[0],
                    sines[2] * sines[1] * cosines[0] - cosines[2] * sines[0],
                    cosines[0] * cosines[1]);
    velocity += kSubstep * (thrust * up - Triple(0, 0, kWeight) -
                            0.1 * velocity.matrix().norm() * velocity + gust);
    rates += kSubstep *
             ((Triple(30, 30, 4) * (tilt - angles) - Triple(8, 8, 3) * rates)
                  .max(-15)
                  .min(15) +
              twist);
    position += kSubstep * velocity;
    angles += kSubstep * rates;
  }
}

}  // namespace

System Quadrotor3d() {
  System system;
  system.name = "quadrotor-3d";
  system.problem = kHoverProblem;
  system.states = Box::Around({2.2, 2.2, 1.1, 3, 3, 2, 0.5, 0.5, 0.8, 2, 2, 1});
  system.samples = 20'000;
  system.step = [](auto state, auto /*input*/, Rng& rng, auto next) {
    std::copy(state.begin(), state.end(), next.begin());
    Hover(rng, next);
  };
  system.start = [box = system.states](Rng& rng, absl::Span<double> state) {
    box.Draw(rng, state);
    for (Index steps = rng.Uniform() < 0.5 ? 0 : rng.Below(kHoverSteps);
         steps > 0; --steps)
      Hover(rng, state);
  };
  return system;
}

}  // namespace reachmon::trainer
