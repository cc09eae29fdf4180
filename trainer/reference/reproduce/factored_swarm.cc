#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/outcomes/joint.h"
#include "trainer/core/problem/problem.h"
#include "trainer/reference/reproduce/experiments.h"
#include "trainer/reference/reproduce/results_table.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

constexpr int kRuns = 8;
// Enough transitions to show the far tail.
constexpr Index kAmpleSamples = 200'000;
// The most that a vehicle of the safe fleet may truly fail.
constexpr double kSafeMiss = 1e-3;

// What is known of a fleet without the model.
struct FleetTruth {
  std::string name;
  double failures = 0;
  std::string log10_probability;
};

void AddFleet(const HostModel& model, const Matrix& fleet, int steps,
              const FleetTruth& truth, ResultsTable& table) {
  const Meter meter;
  Joint joint;
  for (const Estimate& estimate :
       model.Evaluate(absl::MakeConstSpan(fleet.data(), fleet.size()), steps)) {
    joint.Add(estimate);
  }
  const Cost cost = meter.Read();
  table.Add({truth.name, Decimals(joint.expected_failures, 1),
             Decimals(truth.failures, 1), Decimals(joint.log10_probability, 1),
             truth.log10_probability, absl::StrCat(joint.weakest_row),
             Decimals(cost.seconds, 3), Decimals(cost.mebibytes, 0)});
}

// The vehicles of `fleet` that are all but sure to arrive in one step, repeated
// up to its size. There the closed form tests the model's far tail.
void AddSafeFleet(const HostModel& model, const Matrix& fleet,
                  const System& system, QuadrotorNoise noise,
                  ResultsTable& table) {
  std::vector<Index> rows;
  std::vector<double> misses;
  for (Index i = 0; i < fleet.rows(); ++i) {
    const double miss =
        QuadrotorMissProbability(VehicleAt(fleet.row(i).data()), noise);
    if (miss > kSafeMiss) continue;
    rows.push_back(i);
    misses.push_back(miss);
  }
  if (rows.empty()) return;
  Matrix safe(fleet.rows(), fleet.cols());
  double failures = 0;
  double log_probability = 0;
  for (Index i = 0; i < safe.rows(); ++i) {
    const size_t source = i % rows.size();
    safe.row(i) = fleet.row(rows[source]);
    failures += misses[source];
    log_probability += std::log1p(-misses[source]);
  }
  AddFleet(model, safe, 1,
           {absl::StrCat(system.name,
                         ", each above 0.999, 1 step, M = ", system.samples),
            failures, Decimals(log_probability / std::log(10.0), 1)},
           table);
}

absl::StatusOr<HostModel> TrainVehicle(const System& system,
                                       const schema::Problem& problem,
                                       const ReproduceOptions& options) {
  Reporter quiet;
  ASSIGN_OR_RETURN(
      schema::Model trained,
      Train(problem, SampleTransitions(system, system.samples, options.seed),
            Estimator::Tuned(Estimator::kLearned, options).ForTraining(),
            quiet));
  return HostModel::FromProto(std::move(trained));
}

}  // namespace

absl::Status ReproduceFactoredSwarm(const ReproduceOptions& options,
                                    TableSink print) {
  ResultsTable table(
      absl::StrCat("swarm, factored: one learned model for each of ",
                   options.vehicles, " vehicles placed independently"),
      {"fleet", "expected failures", "true failures", "log10 joint",
       "true log10 joint", "weakest row", "seconds", "peak MiB"});
  for (const auto noise : {QuadrotorNoise::kGaussian, QuadrotorNoise::kBeta}) {
    System system = Quadrotor(noise);
    ASSIGN_OR_RETURN(const schema::Problem problem,
                     ParseProblem(system.problem, system.name));
    ASSIGN_OR_RETURN(const HostModel model,
                     TrainVehicle(system, problem, options));
    ASSIGN_OR_RETURN(
        const Matrix fleet,
        UndecidedStates(system, problem, options.vehicles, options.seed));
    ASSIGN_OR_RETURN(const Vector flown,
                     MonteCarlo(system, problem, fleet, {kRuns, options.seed}));
    AddFleet(
        model, fleet, kFullHorizon,
        {system.name + ", anywhere, 5 steps", (1 - flown.array()).sum(), ""},
        table);
    AddSafeFleet(model, fleet, system, noise, table);
    if (options.quick) break;
    system.samples = kAmpleSamples;
    ASSIGN_OR_RETURN(const HostModel informed,
                     TrainVehicle(system, problem, options));
    AddSafeFleet(informed, fleet, system, noise, table);
  }
  print(table.Text());
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
