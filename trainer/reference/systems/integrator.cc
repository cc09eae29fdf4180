#include "trainer/reference/systems/integrator.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "trainer/reference/systems/noise.h"

namespace reachmon::trainer {
namespace {

constexpr char kIntegratorProblem[] =
    R"(# A double integrator: position x1 and velocity x2, in steps of 0.25 s.
state: ["x1", "x2"]
kind: FIRST_HITTING
horizon: %d
safe {
  bound { name: "x1" min: -1 max: 1 }
  bound { name: "x2" min: -1 max: 1 }
}
target {
  bound { name: "x1" min: -0.5 max: 0.5 }
  bound { name: "x2" min: -0.5 max: 0.5 }
}
)";

constexpr char kBestOfFive[] = R"(input: ["u"]
policy { best_of { grid { name: "u" min: -1 max: 1 count: 5 } } }
)";

// The next state before noise, 0.25 s later.
Planar::Point IntegratorMean(const double* state, const double* input) {
  const double push = input == nullptr ? 0 : input[0];
  return {state[0] + 0.25 * state[1] + 0.03125 * push, state[1] + 0.25 * push};
}

template <typename Noise>
System Integrator(std::string name, int horizon, Noise noise) {
  System system;
  system.name = std::move(name);
  system.problem = absl::StrFormat(kIntegratorProblem, horizon);
  system.states = {{-1.1, -1.1}, {1.1, 1.1}};
  system.samples = 2500;
  system.step = [noise](absl::Span<const double> state,
                        absl::Span<const double> input, Rng& rng,
                        absl::Span<double> next) {
    const Planar::Point mean =
        IntegratorMean(state.data(), input.empty() ? nullptr : input.data());
    next[0] = mean[0] + noise(rng);
    next[1] = mean[1] + noise(rng);
  };
  return system;
}

}  // namespace

System GaussianIntegrator(double deviation) {
  System system = Integrator("integrator", 4, [deviation](Rng& rng) {
    return deviation * rng.Normal();
  });
  system.planar = {
      IntegratorMean, {deviation, deviation}, Box::Around({1, 1}), 0.01};
  return system;
}

System BetaIntegrator() {
  return Integrator("integrator-beta", 50,
                    [](Rng& rng) { return 0.1 * DrawBeta(rng); });
}

System ExponentialIntegrator() {
  return Integrator("integrator-exponential", 50, [](Rng& rng) {
    return -0.01 / 3 * std::log(1 - rng.Uniform());
  });
}

System ControlledIntegrator() {
  System system = GaussianIntegrator();
  system.name = "controlled-integrator";
  system.problem += kBestOfFive;
  system.inputs = {{-1}, {1}};
  system.samples = 4000;
  return system;
}

}  // namespace reachmon::trainer
