#include "toolchains/hil/scenarios.h"

#include <cmath>

#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/problem_columns.h"
#include "trainer/methods/train.h"
#include "trainer/reference/systems/quadrotor.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::hil {
namespace {

using trainer::QuadrotorState;
using trainer::QuadrotorThrust;
using trainer::Rng;
using trainer::System;
using Doubles = std::vector<double>;

constexpr int kGustySteps = 24;
constexpr double kGustChance = 0.2;     // In each step.
constexpr double kGustDeviation = 0.3;  // Of the kick to vx, in m/s.

constexpr char kLaneProblem[] = R"(
state: ["x", "vx", "y", "vy", "theta", "omega"]
kind: STAY_SAFE
horizon: 6
safe { bound { name: "x" min: -1 max: 1 } }
)";

template <typename Numbers>
std::vector<float> Floats(const Numbers& numbers) {
  return {numbers.begin(), numbers.end()};
}

absl::Status CheckFit(const Target& target, const System& system) {
  const DynamicMonitor& monitor = target.model().monitor();
  if (monitor.states() == system.states.size() &&
      (monitor.candidates() == 0 ? 0 : monitor.inputs()) ==
          system.inputs.size()) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError("the model is not one of the system " +
                                    system.name);
}

Doubles Draw(const trainer::Box& box, Rng& rng) {
  Doubles point(box.size());
  box.Draw(rng, absl::MakeSpan(point));
  return point;
}

void Advance(const System& system, const Doubles& input, Rng& rng,
             Doubles& state) {
  Doubles next(state.size());
  system.step(state, input, rng, absl::MakeSpan(next));
  state = next;
}

// The LQR of QuadrotorControl() with 100 times the weight on x, as a correction
// to it. It holds the lane well, at the price of hard manoeuvres.
QuadrotorThrust Fallback(const QuadrotorState& state) {
  const auto [x, vx, y, vy, theta, omega] = state;
  const double roll =
      1.8701 * x + 2.1813 * vx - 9.2329 * theta - 1.5127 * omega;
  const QuadrotorThrust nominal = trainer::QuadrotorControl(state);
  return {nominal[0] + roll, nominal[1] - roll};
}

QuadrotorState StepInGusts(const QuadrotorState& state,
                           const QuadrotorThrust& thrust, Rng& rng) {
  QuadrotorState next =
      trainer::AddQuadrotorNoise(trainer::QuadrotorDynamics(state, thrust),
                                 trainer::QuadrotorNoise::kGaussian, rng);
  if (rng.Uniform() < kGustChance) next[1] += kGustDeviation * rng.Normal();
  return next;
}

System GustyQuadrotor() {
  System system;
  system.name = "gusty-quadrotor";
  system.problem = kLaneProblem;
  system.states = {{-1.2, -1.5, 0.8, -0.3, -0.4, -1.2},
                   {1.2, 1.5, 1.2, 0.3, 0.4, 1.2}};
  system.samples = 2000;
  system.step = [](absl::Span<const double> state,
                   absl::Span<const double> /*input*/, Rng& rng,
                   absl::Span<double> next) {
    QuadrotorState now;
    std::copy(state.begin(), state.end(), now.begin());
    now = StepInGusts(now, trainer::QuadrotorControl(now), rng);
    std::copy(now.begin(), now.end(), next.begin());
  };
  return system;
}

// Calls fly(flight's random numbers, monitored) twice for each flight. It gives
// whether the flight succeeded.
template <typename Flight>
absl::Status Compare(int flights, uint64_t seed, Comparison& result,
                     const Flight& fly) {
  for (; result.flights < flights; ++result.flights) {
    ASSIGN_OR_RETURN(const bool alone, fly(Rng(seed, result.flights), false));
    ASSIGN_OR_RETURN(const bool monitored,
                     fly(Rng(seed, result.flights), true));
    result.failures_alone += !alone;
    result.failures_monitored += !monitored;
  }
  return absl::OkStatus();
}

absl::StatusOr<Doubles> PromisingStart(const DynamicMonitor& monitor,
                                       const System& system, float threshold,
                                       Rng& rng) {
  for (int attempt = 0; attempt < 100'000; ++attempt) {
    Doubles state = Draw(system.states, rng);
    const Estimate estimate = monitor.Evaluate(state);
    if (estimate.status == Status::kOk && estimate.AtLeast(threshold))
      return state;
  }
  return absl::FailedPreconditionError(
      "no start meets the threshold; lower it");
}

}  // namespace

absl::Status Fly(Target& target, const System& system, int flights,
                 uint64_t seed) {
  RETURN_IF_ERROR(CheckFit(target, system));
  for (int flight = 0; flight < flights; ++flight) {
    Rng rng(seed, flight);
    Doubles state = Draw(system.states, rng);
    for (int left = target.model().monitor().horizon(); left >= 0; --left) {
      RETURN_IF_ERROR(
          target.Ask(Operation::kEvaluate, Floats(state), left).status());
      Advance(system, Draw(system.inputs, rng), rng, state);
    }
  }
  return absl::OkStatus();
}

absl::Status Replay(Target& target, const std::string& path,
                    const trainer::HostFence* fence,
                    trainer::Reporter& reporter) {
  RETURN_IF_ERROR(
      trainer::CheckTakesFence(target.model().proto(), fence != nullptr));
  if (fence != nullptr) {
    if (fence->plan().units != REACHMON_FENCE_METRES)
      return absl::InvalidArgumentError(
          "the link carries floats, so the model's position must be in metres");
    ASSIGN_OR_RETURN(const FenceVerdict verdict,
                     target.SetFence(fence->plan()));
    if (verdict.fault != REACHMON_FENCE_OK)
      return absl::InvalidArgumentError(
          "rounded to floats, the fence is not sound; move it nearer to zero");
  }
  const schema::Problem& problem = target.model().proto().problem();
  ASSIGN_OR_RETURN(trainer::ProblemRows states,
                   trainer::OpenStates(problem, path, reporter));
  for (;;) {
    ASSIGN_OR_RETURN(const bool more, states.Next());
    if (!more) return absl::OkStatus();
    const std::vector<float> state = Floats(states.values());
    RETURN_IF_ERROR((fence != nullptr ? target.Check(state)
                                      : target.Ask(Operation::kEvaluate, state))
                        .status());
  }
}

absl::StatusOr<trainer::HostModel> TrainGustModel(trainer::Reporter& reporter) {
  const System system = GustyQuadrotor();
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   trainer::ParseProblem(system.problem, system.name));
  trainer::TrainOptions options;
  options.features = 32;
  ASSIGN_OR_RETURN(
      schema::Model model,
      trainer::Train(problem,
                     trainer::SampleTransitions(system, system.samples, 1),
                     options, reporter));
  return trainer::HostModel::FromProto(std::move(model));
}

absl::StatusOr<Comparison> FlyInGusts(Target& target, float threshold,
                                      int flights, uint64_t seed) {
  RETURN_IF_ERROR(CheckFit(target, GustyQuadrotor()));
  Comparison result;
  const auto fly = [&](Rng rng, bool monitored) -> absl::StatusOr<bool> {
    QuadrotorState state = {0, 0, 1, 0, 0, 0};
    for (int step = 0; step < kGustySteps; ++step) {
      bool alarm = false;
      if (monitored) {
        ASSIGN_OR_RETURN(const Reply reply,
                         target.Ask(Operation::kEvaluate, Floats(state)));
        alarm = !EstimateOf(reply).AtLeast(threshold);
        result.interventions += alarm;
        ++result.steps;
      }
      state = StepInGusts(
          state, alarm ? Fallback(state) : trainer::QuadrotorControl(state),
          rng);
      if (std::abs(state[0]) > 1) return false;
    }
    return true;
  };
  RETURN_IF_ERROR(Compare(flights, seed, result, fly));
  return result;
}

absl::StatusOr<Comparison> FlyFiltered(Target& target, const System& system,
                                       float threshold, int flights,
                                       uint64_t seed) {
  RETURN_IF_ERROR(CheckFit(target, system));
  const DynamicMonitor& host = target.model().monitor();
  if (host.candidates() == 0)
    return absl::InvalidArgumentError("the filter needs a best_of model");
  Comparison result;
  const auto fly = [&](Rng rng, bool monitored) -> absl::StatusOr<bool> {
    ASSIGN_OR_RETURN(Doubles state,
                     PromisingStart(host, system, threshold, rng));
    // With no steps left the sets always decide.
    for (int left = host.horizon();; --left) {
      const Status status = host.Evaluate(state, left).status;
      if (status != Status::kOk && status != Status::kOutOfSupport) {
        return status == Status::kReached;
      }
      Doubles input = Draw(system.inputs, rng);
      if (monitored) {
        ASSIGN_OR_RETURN(const Reply reply,
                         target.Ask(Operation::kFilter, Floats(state), left,
                                    Floats(input), threshold));
        const absl::Span<const float> chosen = host.candidate(reply.candidate);
        std::copy(chosen.begin(), chosen.end(), input.begin());
        result.interventions += reply.kept == 0;
        ++result.steps;
      }
      Advance(system, input, rng, state);
    }
  };
  RETURN_IF_ERROR(Compare(flights, seed, result, fly));
  return result;
}

}  // namespace reachmon::hil
