// Prints the learned method's errors with default settings, as Markdown tables.
//
//   accuracy_benchmark [PART...]
#include "tests/support/accuracy.h"

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "tests/benchmarks/parts.h"
#include "tests/support/control_systems.h"
#include "tests/support/invented_systems.h"
#include "tests/support/small_risks.h"
#include "tests/support/vehicles.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/cost.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/problem.h"
#include "trainer/reference/reproduce/control_trial.h"
#include "trainer/reference/systems/chain.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/registry.h"

namespace reachmon::trainer {
namespace {

constexpr int kSeeds = 5;
// No setting may be tuned on what this gives.
constexpr int kFirstSeed = 101;

// How the states fare at a threshold of 0.99.
struct Acceptance {
  void Add(const HostModel& model, const Benchmark& benchmark) {
    const std::vector<Estimate> estimates = model.Evaluate(absl::MakeConstSpan(
        benchmark.queries.data(), benchmark.queries.size()));
    double sure = 0;
    double accepted = 0;
    for (Index i = 0; i < benchmark.truth.size(); ++i) {
      const bool accepts = estimates[i].AtLeast(0.99F);
      if (accepts) least_truth = std::min(least_truth, benchmark.truth[i]);
      if (benchmark.truth[i] < 0.999) continue;
      ++sure;
      accepted += accepts ? 1 : 0;
    }
    if (sure > 0) least_share = std::min(least_share, accepted / sure);
  }

  double least_truth = 1;  // Of an accepted state.
  double least_share = 1;  // Of those that are truly at 0.999 or more.
};

void PrintErrorsHeading() {
  test::PrintHeading(
      "System | Transitions | Mean error | Largest | Least truth | Accepted | "
      "Instructions");
}

// The errors are medians over the samples.
absl::Status PrintErrors(const absl::StatusOr<Benchmark>& benchmark,
                         int samples) {
  RETURN_IF_ERROR(benchmark.status());
  Vector means(samples);
  Vector largest(samples);
  Acceptance acceptance;
  OnboardCost cost;
  for (int i = 0; i < samples; ++i) {
    ASSIGN_OR_RETURN(const HostModel model,
                     test::TrainOnSample(benchmark->system, kFirstSeed + i));
    const Vector errors =
        (test::Probabilities(model, benchmark->queries) - benchmark->truth)
            .cwiseAbs();
    means[i] = errors.mean();
    largest[i] = errors.maxCoeff();
    acceptance.Add(model, *benchmark);
    cost = MeasureCost(model);
  }
  absl::PrintF("| `%s` | %d | %.4f | %.2f | %.3f | %.0f%% | %d |\n",
               benchmark->system.name, benchmark->system.samples,
               Quantile(means, 0.5), Quantile(largest, 0.5),
               acceptance.least_truth, 100 * acceptance.least_share,
               cost.instructions);
  return absl::OkStatus();
}

absl::Status Reference() {
  PrintErrorsHeading();
  for (const System& system : ReferenceSystems()) {
    if (system.inputs.size() > 0 || absl::StartsWith(system.name, "chain"))
      continue;
    RETURN_IF_ERROR(PrintErrors(Benchmark::ForErrors(system, {}), kSeeds));
  }
  for (const int length : {10, 16, 24, 32, 40}) {
    RETURN_IF_ERROR(
        PrintErrors(Benchmark::ForErrors(IntegratorChain(length), {}), 1));
  }
  return absl::OkStatus();
}

absl::Status OneSampleEach(std::initializer_list<std::vector<System>> lists) {
  PrintErrorsHeading();
  for (const std::vector<System>& systems : lists) {
    for (const System& system : systems)
      RETURN_IF_ERROR(PrintErrors(test::RandomBenchmark(system, 400, 2000), 1));
  }
  return absl::OkStatus();
}

absl::Status SmallRisks() {
  test::PrintHeading(
      "System | Within a factor of 3 | At worst too low by | Too high by");
  for (const test::GaussianSystem& system : test::SmallRiskSystems()) {
    test::RiskRatios all;
    for (int i = 0; i < kSeeds; ++i) {
      ASSIGN_OR_RETURN(const HostModel model,
                       test::TrainOnSample(system.AsSystem(), kFirstSeed + i));
      const test::RiskRatios ratios =
          test::CompareSmallRisks(system, model, 300);
      all.within_three += ratios.within_three / kSeeds;
      all.too_low = std::max(all.too_low, ratios.too_low);
      all.too_high = std::max(all.too_high, ratios.too_high);
    }
    absl::PrintF("| `%s` | %.1f%% | %.1f | %.1f |\n", system.name,
                 100 * all.within_three, all.too_low, all.too_high);
  }
  return absl::OkStatus();
}

// Prints one cell. The error is against the flown rate, or with no deadline
// against value iteration.
absl::Status PrintControl(const System& planar, int horizon) {
  const System system = test::WithHorizon(planar, horizon);
  const auto problem = ParseProblem(system.problem, system.name);
  if (!problem.ok()) return absl::OkStatus();  // It has no target.
  ASSIGN_OR_RETURN(const Matrix states,
                   UndecidedStates(system, *problem, 100, kFirstSeed));
  ASSIGN_OR_RETURN(const HostModel model,
                   test::TrainOnSample(system, kFirstSeed));
  ASSIGN_OR_RETURN(const ControlTrial trial,
                   ControlTrial::Run(system, model, states, 1000));
  const Vector optimum = PlanarTruth(system).Probabilities(states);
  const Vector errors = trial.predicted - (horizon > 0 ? trial.flown : optimum);
  absl::PrintF(" %.3f, %.3f", std::max(0.0, (optimum - trial.flown).mean()),
               errors.cwiseAbs().mean());
  return absl::OkStatus();
}

absl::Status Control() {
  std::vector<System> systems = test::PlanarSystems();
  for (const System& system : test::HeldBackPlanarSystems())
    systems.push_back(system);
  test::PrintHeading("System | 50 steps | No deadline");
  for (const System& planar : systems) {
    absl::PrintF("| `%s` |", planar.name);
    for (const int horizon : {50, 0}) {
      RETURN_IF_ERROR(PrintControl(planar, horizon));
      absl::PrintF(" |");
    }
    absl::PrintF("\n");
  }
  return absl::OkStatus();
}

test::Parts AccuracyParts() {
  return {{"reference", Reference},
          {"vehicles",
           [] {
             return OneSampleEach({test::Vehicles(), test::HeldBackVehicles()});
           }},
          {"small_risks", SmallRisks},
          {"invented", [] { return OneSampleEach({test::InventedSystems()}); }},
          {"control", Control}};
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  return reachmon::test::RunParts(reachmon::trainer::AccuracyParts(), argc,
                                  argv);
}
