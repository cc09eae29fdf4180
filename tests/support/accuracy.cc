#include "tests/support/accuracy.h"

#include <algorithm>

#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::test {

using trainer::Benchmark;
using trainer::HostModel;
using trainer::Index;
using trainer::Matrix;
using trainer::System;
using trainer::Vector;

absl::StatusOr<HostModel> TrainOnSample(const System& system,
                                        uint64_t sample_seed,
                                        const trainer::TrainOptions& options) {
  trainer::Reporter reporter;
  return TrainOn(system.problem,
                 SampleTransitions(system, system.samples, sample_seed),
                 reporter, options);
}

absl::StatusOr<HostModel> TrainOn(const std::string& problem,
                                  const trainer::Dataset& data,
                                  trainer::Reporter& reporter,
                                  const trainer::TrainOptions& options) {
  ASSIGN_OR_RETURN(const schema::Problem parsed,
                   trainer::ParseProblem(problem, "problem"));
  ASSIGN_OR_RETURN(schema::Model model, Train(parsed, data, options, reporter));
  return HostModel::FromProto(std::move(model));
}

LowerScore::LowerScore(const HostModel& model, const Benchmark& benchmark) {
  const std::vector<Estimate> estimates = model.Evaluate(
      absl::MakeConstSpan(benchmark.queries.data(), benchmark.queries.size()));
  const auto count = static_cast<double>(estimates.size());
  for (Index i = 0; i < benchmark.truth.size(); ++i) {
    const double truth = benchmark.truth[i];
    const double lower = estimates[i].lower;
    mean_gap += std::abs(truth - lower) / count;
    out_of_support +=
        estimates[i].status == Status::kOutOfSupport ? 1 / count : 0;
    if (lower >= 0.99) least_truth = std::min(least_truth, truth);
    if (truth < 0.02 || truth > 0.98) continue;
    ++in_doubt;
    coverage += lower <= truth ? 1 : 0;
  }
  coverage = in_doubt == 0 ? 1 : coverage / in_doubt;
}

Vector Probabilities(const HostModel& model, const Matrix& states) {
  const std::vector<Estimate> estimates =
      model.Evaluate(absl::MakeConstSpan(states.data(), states.size()));
  Vector probabilities(states.rows());
  for (Index i = 0; i < states.rows(); ++i)
    probabilities[i] = estimates[i].probability;
  return probabilities;
}

absl::StatusOr<Benchmark> RandomBenchmark(const System& system, int states,
                                          int runs) {
  constexpr uint64_t kSeed = 1001;
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   trainer::ParseProblem(system.problem, system.name));
  ASSIGN_OR_RETURN(Matrix queries,
                   UndecidedStates(system, problem, states, kSeed));
  return Benchmark::On(system, std::move(queries), runs, kSeed + 1);
}

absl::StatusOr<Vector> FlyBestInputs(const System& system,
                                     const HostModel& model,
                                     const Matrix& starts, int runs) {
  trainer::MonteCarloOptions options;
  options.runs = runs;
  options.controller = trainer::BestInputs(model);
  return MonteCarlo(system, model.proto().problem(), starts, options);
}

System IntegratorUnder(const std::string& policy) {
  System system = *trainer::FindSystem("controlled-integrator");
  system.problem =
      system.problem.substr(0, system.problem.find("policy {")) + policy;
  return system;
}

const std::vector<SteeringCase>& SteeringCases() {
  using State = absl::Span<const double>;
  using Input = absl::Span<double>;
  static const auto* const cases = new std::vector<SteeringCase>{
      {"constant", "policy { constant { value: 0.5 } }",
       [](State, int, Input u) { u[0] = 0.5; }},
      {"open_loop",
       "policy { open_loop { step { value: 1 } step { value: 0.2 } "
       "step { value: -0.6 } step { value: -1 } } }",
       [](State, int step, Input u) {
         constexpr double kInputs[] = {1, 0.2, -0.6, -1};
         u[0] = kInputs[step];
       }},
      {"feedback",
       "policy { feedback { law { gain: [-1, -1.5] } min: -1 max: 1 } }",
       [](State x, int, Input u) {
         u[0] = std::clamp(-x[0] - 1.5 * x[1], -1.0, 1.0);
       }},
      {"feedback_by_step",
       "policy { feedback { law { gain: [0, 0] offset: 0.5 } law { gain: [-1, "
       "-1] } "
       "law { gain: [-2, -2] } law { gain: [-3, -3] reference: [0.5, 0] } "
       "min: -1 max: 1 } }",
       [](State x, int step, Input u) {
         const double error = x[0] + x[1] - (step == 3 ? 0.5 : 0);
         u[0] = std::clamp(step == 0 ? 0.5 : -step * error, -1.0, 1.0);
       }}};
  return *cases;
}

absl::StatusOr<Benchmark> SteeredBenchmark(
    const System& system, const trainer::Controller& controller) {
  Benchmark benchmark;
  benchmark.system = system;
  ASSIGN_OR_RETURN(benchmark.problem,
                   trainer::ParseProblem(system.problem, system.name));
  ASSIGN_OR_RETURN(benchmark.queries,
                   UndecidedStates(system, benchmark.problem, 300, 1001));
  benchmark.truth =
      trainer::PlanarTruth(system, controller).Probabilities(benchmark.queries);
  return benchmark;
}

}  // namespace reachmon::test
