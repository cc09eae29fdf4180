// Prints the learned method's errors with default settings, as docs/method.md
// has them. Each figure is the median over independent samples.
//
//   accuracy_benchmark [PART...]
#include "tests/support/accuracy.h"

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
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/rendezvous.h"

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

absl::Status PrintErrors(const std::string& name,
                         const absl::StatusOr<Benchmark>& benchmark,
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
  absl::PrintF(
      "%-26s M %7d  mean %.4f (worst %.4f)  max %.3f  at 0.99: least truth "
      "%.3f, least share %.2f  %d instructions, %d B\n",
      name, benchmark->system.samples, Quantile(means, 0.5), means.maxCoeff(),
      Quantile(largest, 0.5), acceptance.least_truth, acceptance.least_share,
      cost.instructions, cost.ram_bytes);
  return absl::OkStatus();
}

// Those with fewer or with more states than the planar quadrotor's.
absl::Status Reference(bool large) {
  for (const System& system : ReferenceSystems()) {
    if (system.inputs.size() > 0 || (system.states.size() > 6) != large)
      continue;
    RETURN_IF_ERROR(
        PrintErrors(system.name, Benchmark::ForErrors(system, {}), kSeeds));
  }
  return absl::OkStatus();
}

absl::Status OneSampleEach(const std::vector<System>& systems) {
  for (const System& system : systems)
    RETURN_IF_ERROR(
        PrintErrors(system.name, test::RandomBenchmark(system, 400, 2000), 1));
  return absl::OkStatus();
}

absl::Status SmallRisks() {
  for (const test::GaussianSystem& system : test::SmallRiskSystems()) {
    for (int i = 0; i < kSeeds; ++i) {
      ASSIGN_OR_RETURN(const HostModel model,
                       test::TrainOnSample(system.AsSystem(), kFirstSeed + i));
      const test::RiskRatios ratios =
          test::CompareSmallRisks(system, model, 300);
      absl::PrintF(
          "%-14s within 3 times %.3f  at worst %.1f times too low, %.1f too "
          "high\n",
          system.name, ratios.within_three, ratios.too_low, ratios.too_high);
    }
  }
  return absl::OkStatus();
}

absl::Status Control() {
  constexpr int kSamples = 3;
  for (const test::SteeringCase& steering : test::SteeringCases()) {
    RETURN_IF_ERROR(PrintErrors(
        steering.name,
        test::SteeredBenchmark(test::IntegratorUnder(steering.policy),
                               steering.controller),
        kSamples));
  }
  const System& system = *FindSystem("controlled-integrator");
  ASSIGN_OR_RETURN(const Benchmark optimal,
                   test::SteeredBenchmark(system, nullptr));
  for (int seed = 1; seed <= kSamples; ++seed) {
    ASSIGN_OR_RETURN(const HostModel model, test::TrainOnSample(system, seed));
    ASSIGN_OR_RETURN(const Vector flown,
                     test::FlyBestInputs(system, model, optimal.queries, 2000));
    const Vector excess = test::Probabilities(model, optimal.queries) - flown;
    absl::PrintF(
        "best_of: optimal %.4f  flown %.4f  predicted less flown %+.4f, "
        "absolute %.4f\n",
        optimal.truth.mean(), flown.mean(), excess.mean(),
        excess.cwiseAbs().mean());
  }
  return absl::OkStatus();
}

// A horizon of 0 is no deadline.
absl::Status LongHorizons(const std::vector<int>& horizons) {
  std::vector<System> systems = test::PlanarSystems();
  for (const System& system : test::HeldBackPlanarSystems())
    systems.push_back(system);
  for (const System& planar : systems) {
    for (const int horizon : horizons) {
      const System system = test::WithHorizon(planar, horizon);
      const auto problem = ParseProblem(system.problem, system.name);
      if (!problem.ok()) continue;  // No target.
      ASSIGN_OR_RETURN(const Matrix states,
                       UndecidedStates(system, *problem, 100, kFirstSeed));
      ASSIGN_OR_RETURN(const HostModel model,
                       test::TrainOnSample(system, kFirstSeed));
      ASSIGN_OR_RETURN(const ControlTrial trial,
                       ControlTrial::Run(system, model, states, 1000));
      const Vector optimum = PlanarTruth(system).Probabilities(states);
      absl::PrintF(
          "%-10s %2d steps  optimum %.3f  lost %.3f  predicted less flown: "
          "absolute %.3f, "
          "most %.2f  less optimum: absolute %.3f\n",
          system.name, horizon, optimum.mean(), (optimum - trial.flown).mean(),
          trial.excess().cwiseAbs().mean(), trial.excess().maxCoeff(),
          (trial.predicted - optimum).cwiseAbs().mean());
    }
  }
  return absl::OkStatus();
}

absl::Status Docking() {
  const System system = Rendezvous();
  const Matrix start = Eigen::Map<const Matrix>(kRendezvousStart.data(), 1, 4);
  for (int seed = kFirstSeed; seed < kFirstSeed + kSeeds; ++seed) {
    ASSIGN_OR_RETURN(const HostModel model, test::TrainOnSample(system, seed));
    ASSIGN_OR_RETURN(const Vector flown,
                     test::FlyBestInputs(system, model, start, 5000));
    absl::PrintF("rendezvous: predicted %.3f  flown %.3f\n",
                 test::Probabilities(model, start)[0], flown[0]);
  }
  return absl::OkStatus();
}

test::Parts AccuracyParts() {
  return {{"reference", [] { return Reference(false); }},
          {"large", [] { return Reference(true); }},
          {"invented", [] { return OneSampleEach(test::InventedSystems()); }},
          {"vehicles", [] { return OneSampleEach(test::Vehicles()); }},
          {"held_back", [] { return OneSampleEach(test::HeldBackVehicles()); }},
          {"small_risks", SmallRisks},
          {"control", Control},
          {"planar",
           [] {
             return LongHorizons({20, 50});
           }},
          {"unbounded", [] { return LongHorizons({0}); }},
          {"rendezvous", Docking}};
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  return reachmon::test::RunParts(reachmon::trainer::AccuracyParts(), argc,
                                  argv);
}
