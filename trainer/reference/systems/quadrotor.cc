#include "trainer/reference/systems/quadrotor.h"

#include <algorithm>
#include <cmath>

#include "trainer/reference/systems/noise.h"

namespace reachmon::trainer {
namespace {

constexpr double kMass = 5;
constexpr double kInertia = 2;
constexpr double kArm = 2;
constexpr double kGravity = 9.8;
constexpr double kStepSeconds = 0.25;
constexpr double kBetaScale = 0.1;

constexpr double kGain[2][kQuadrotorStates] = {
    {-0.3349, -0.8015, 5.1385, 6.0038, 6.7761, 2.8058},
    {0.3349, 0.8015, 5.1385, 6.0038, -6.7761, -2.8058}};

constexpr char kQuadrotorProblem[] =
    R"(# A planar quadrotor climbs to 0.8 m within its lane, in steps of 0.25 s.
state: ["x", "vx", "y", "vy", "theta", "omega"]
kind: FIRST_HITTING
horizon: 5
safe {
  bound { name: "x" min: -1 max: 1 }
  bound { name: "y" min: 0 max: 0.8 }
}
target {
  bound { name: "x" min: -1 max: 1 }
  bound { name: "y" min: 0.8 }
}
)";

double Deviation(int index) { return std::sqrt(index % 2 == 0 ? 1e-3 : 1e-5); }

}  // namespace

QuadrotorState VehicleAt(const double* numbers) {
  QuadrotorState vehicle;
  std::copy_n(numbers, vehicle.size(), vehicle.begin());
  return vehicle;
}

QuadrotorThrust QuadrotorControl(const QuadrotorState& state) {
  constexpr QuadrotorState kHover = {0, 0, 1, 0, 0, 0};
  QuadrotorThrust thrust;
  for (int rotor = 0; rotor < 2; ++rotor) {
    thrust[rotor] = kMass * kGravity / 2;
    for (int i = 0; i < kQuadrotorStates; ++i) {
      thrust[rotor] -= kGain[rotor][i] * (state[i] - kHover[i]);
    }
  }
  return thrust;
}

QuadrotorState QuadrotorDynamics(const QuadrotorState& state,
                                 const QuadrotorThrust& thrust) {
  const auto [x, vx, y, vy, theta, omega] = state;
  const double lift = (thrust[0] + thrust[1]) / kMass;
  return {x + kStepSeconds * vx,
          vx - kStepSeconds * lift * std::sin(theta),
          y + kStepSeconds * vy,
          vy + kStepSeconds * (lift * std::cos(theta) - kGravity),
          theta + kStepSeconds * omega,
          omega + kStepSeconds * kArm * (thrust[0] - thrust[1]) / kInertia};
}

QuadrotorState AddQuadrotorNoise(QuadrotorState state, QuadrotorNoise noise,
                                 Rng& rng) {
  for (int i = 0; i < kQuadrotorStates; ++i) {
    state[i] += noise == QuadrotorNoise::kGaussian ? Deviation(i) * rng.Normal()
                                                   : kBetaScale * DrawBeta(rng);
  }
  return state;
}

double QuadrotorMissProbability(const QuadrotorState& state,
                                QuadrotorNoise noise) {
  const auto below = [noise](double limit) {
    return noise == QuadrotorNoise::kGaussian ? NormalCdf(limit / Deviation(0))
                                              : BetaCdf(limit / kBetaScale);
  };
  const auto above = [noise](double limit) {
    return noise == QuadrotorNoise::kGaussian ? NormalCdf(-limit / Deviation(0))
                                              : 1 - BetaCdf(limit / kBetaScale);
  };
  const QuadrotorState mean = QuadrotorDynamics(state, QuadrotorControl(state));
  const double astray = below(-1 - mean[0]) + above(1 - mean[0]);
  const double low = below(0.8 - mean[2]);
  return std::min(1.0, astray + low - astray * low);
}

System Quadrotor(QuadrotorNoise noise) {
  System system;
  system.name = noise == QuadrotorNoise::kBeta ? "quadrotor-beta" : "quadrotor";
  system.problem = kQuadrotorProblem;
  system.states = {{-1.1, -1, -0.1, -0.5, -0.3, -1}, {1.1, 1, 1, 1.5, 0.3, 1}};
  system.samples = 1000;
  // It moves each vehicle of a longer state too.
  system.step = [noise](absl::Span<const double> state,
                        absl::Span<const double> /*input*/, Rng& rng,
                        absl::Span<double> next) {
    for (size_t i = 0; i < state.size(); i += kQuadrotorStates) {
      const QuadrotorState now = VehicleAt(&state[i]);
      const QuadrotorState later = AddQuadrotorNoise(
          QuadrotorDynamics(now, QuadrotorControl(now)), noise, rng);
      std::copy(later.begin(), later.end(), &next[i]);
    }
  };
  return system;
}

}  // namespace reachmon::trainer
