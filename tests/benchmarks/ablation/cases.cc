#include "tests/benchmarks/ablation/cases.h"

#include <filesystem>
#include <regex>

#include "tests/support/accuracy.h"
#include "tests/support/control_systems.h"
#include "tests/support/cruisers.h"
#include "tests/support/invented_systems.h"
#include "tests/support/random_systems.h"
#include "tests/support/small_risks.h"
#include "tests/support/vehicles.h"
#include "trainer/core/base/nan.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/reference/reproduce/control_trial.h"
#include "trainer/reference/systems/chain.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/planar_control.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::test {
namespace {

using Array = Eigen::ArrayXd;
using trainer::Benchmark;
using trainer::Dataset;
using trainer::HostModel;
using trainer::Index;
using trainer::kNan;
using trainer::Matrix;
using trainer::System;

double MeanWhere(const Eigen::ArrayX<bool>& chosen, const Array& values) {
  return chosen.select(values, 0).sum() / static_cast<double>(chosen.count());
}

Array Accepted(const HostModel& model, const Matrix& states) {
  const std::vector<Estimate> estimates =
      model.Evaluate(absl::MakeConstSpan(states.data(), states.size()));
  return Array::NullaryExpr(states.rows(), [&](Index i) {
    return estimates[i].AtLeast(0.99F) ? 1 : 0;
  });
}

// The truth cannot tell risks apart that are under `resolution`.
Figures Score(const HostModel& model, const Benchmark& benchmark,
              double resolution) {
  const Array truth = 1 - benchmark.truth.array();
  const Array risks = 1 - Probabilities(model, benchmark.queries).array();
  const Array accepted = Accepted(model, benchmark.queries);
  const LowerScore lower(model, benchmark);
  Figures figures;
  figures << (risks - truth).abs().mean(), (accepted * truth).maxCoeff(),
      MeanWhere(truth <= 0.001, 1 - accepted),
      MeanWhere(truth < 0.02 && truth > resolution,
                ((risks + resolution) / (truth + resolution)).log().abs()),
      1 - lower.coverage, lower.mean_gap, kNan;
  return figures;
}

Trial OnSamples(const Benchmark& benchmark, double resolution) {
  const System& system = benchmark.system;
  return {
      system.problem,
      [=](int seed) { return SampleTransitions(system, system.samples, seed); },
      [=](const HostModel& model) {
        return Score(model, benchmark, resolution);
      }};
}

Case Simulated(const System& system) {
  return {system.name, [=] {
            return OnSamples(RandomBenchmark(system, 1000, 2000).value(), 1e-3);
          }};
}

Case WithSmallRisks(const GaussianSystem& system) {
  return {system.name,
          [=] { return OnSamples(SmallRiskBenchmark(system, 300), 1e-7); }};
}

Case WithLingeringNoise(double lingering, bool steered) {
  const Cruiser walk = Walk(lingering, steered);
  return {walk.name, [=]() -> Trial {
            Benchmark benchmark;
            benchmark.queries = Matrix{{0}, {-0.5}, {0.7}, {-0.8}, {0.9}};
            benchmark.truth = benchmark.queries.unaryExpr([&](double start) {
              return WalkTruth(lingering, steered, start);
            });
            return {walk.problem,
                    [=](int seed) { return Cruise(walk, 600, 40, seed); },
                    [=](const HostModel& model) {
                      return Score(model, benchmark, 1e-3);
                    }};
          }};
}

// The error is what the model's inputs lose, and what it misjudges of them.
Case Controlled(const System& system) {
  return {system.name, [=]() -> Trial {
            const Benchmark best = SteeredBenchmark(system, nullptr).value();
            Trial trial = OnSamples(best, 1);
            trial.score = [=](const HostModel& model) {
              const auto flights =
                  trainer::ControlTrial::Run(system, model, best.queries, 200);
              Figures figures = Figures::Constant(kNan);
              figures[kError] = (best.truth - flights->flown).mean() +
                                flights->excess().cwiseAbs().mean();
              return figures;
            };
            return trial;
          }};
}

// Trains on the logs beside the problem whose names match, and scores every
// window of the others.
Trial OnLogs(const std::filesystem::path& path, const std::regex& trained) {
  std::vector<std::string> files[2];
  for (const auto& entry :
       std::filesystem::directory_iterator(path.parent_path())) {
    const std::string name = entry.path().filename();
    if (name.find(".csv") == std::string::npos) continue;
    files[std::regex_search(name, trained) ? 0 : 1].push_back(entry.path());
  }
  const std::string text = trainer::ReadFile(path, 1 << 20).value();
  const schema::Problem problem = trainer::ParseProblem(text, "").value();
  const auto read = [&](std::vector<std::string> names) {
    std::sort(names.begin(), names.end());
    trainer::Reporter reporter;
    return ReadDataset(problem, trainer::Files(names), reporter).value();
  };
  const Dataset others = read(files[1]);
  const trainer::Goal goal(trainer::StartModel(problem).value());
  const trainer::Windows windows(others, goal);
  std::vector<Index> rows;
  std::vector<double> successes;
  for (Index row = 0; row < others.size(); ++row) {
    const trainer::Outcome outcome = windows.At(row, goal.horizon());
    if (outcome > trainer::Outcome::kSuccess) continue;
    rows.push_back(row);
    successes.push_back(static_cast<double>(outcome));
  }
  const Matrix states = others.state(rows, Eigen::all);
  const Array truth = Array::Map(successes.data(), states.rows());
  return {
      text, [data = read(files[0])](int) { return data; },
      [=](const HostModel& model) {
        const Array accepted = Accepted(model, states);
        Figures figures = Figures::Constant(kNan);
        figures.head(3)
            << (Probabilities(model, states).array() - truth).square().mean(),
            MeanWhere(accepted > 0, 1 - truth),
            MeanWhere(truth > 0, 1 - accepted);
        return figures;
      }};
}

}  // namespace

std::vector<Case> AblationCases(int first, const std::string& folder) {
  std::vector<Case> cases;
  for (const char* name : {"integrator", "integrator-beta", "quadrotor",
                           "quadrotor-beta", "quadrotor-3d"})
    cases.push_back(Simulated(*trainer::FindSystem(name)));
  for (const int length : {10, 24, 40})
    cases.push_back(Simulated(trainer::IntegratorChain(length)));
  for (const auto* systems : {&InventedSystems(), &Vehicles()}) {
    for (const System& system : *systems) cases.push_back(Simulated(system));
  }
  for (System system : InventedSystems()) {
    system.name += "_few_rows";
    system.samples = 500;
    cases.push_back(Simulated(system));
  }
  for (int number = first; number < first + 6; ++number)
    cases.push_back(Simulated(RandomSystem(number)));
  for (const GaussianSystem& system : SmallRiskSystems())
    cases.push_back(WithSmallRisks(system));
  for (const bool steered : {true, false}) {
    for (const double lingering : {0.9, 0.98})
      cases.push_back(WithLingeringNoise(lingering, steered));
  }
  for (const System& system : {trainer::Robot(5), trainer::PackageDelivery()})
    cases.push_back(Controlled(system));
  for (const System& system : PlanarSystems())
    cases.push_back(Controlled(system));

  constexpr const char* kLogs[][3] = {
      {"crazyflie_again", "flights/geofence.textproto", "rep1"},
      {"crazyflie_new_routes", "flights/geofence.textproto", "cir|hel|star"},
      {"outdoor_field", "outdoor/field.textproto", "_(0[124578]|1[01])"},
      {"outdoor_battery", "outdoor/battery.textproto", "_(0[124578]|1[01])"}};
  for (const auto& log : kLogs) {
    const std::filesystem::path problem = folder + "/" + log[1];
    if (!exists(problem)) continue;
    cases.push_back(
        {log[0], [=] { return OnLogs(problem, std::regex(log[2])); }});
  }
  return cases;
}

}  // namespace reachmon::test
