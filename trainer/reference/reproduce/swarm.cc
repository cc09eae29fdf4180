#include "trainer/reference/systems/swarm.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/data_files.h"
#include "trainer/reference/reproduce/experiments.h"
#include "trainer/reference/reproduce/results_table.h"
#include "trainer/reference/reproduce/swarm_sample.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/monte_carlo.h"

namespace reachmon::trainer {
namespace {

constexpr Index kFormations = 200;
constexpr int kScatteredQueries = 20;

// States of one quadrotor that are inside its safe set and outside its target.
absl::StatusOr<Matrix> UndecidedVehicles(Index count, uint64_t seed) {
  const System system = Quadrotor();
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   ParseProblem(system.problem, system.name));
  return UndecidedStates(system, problem, count, seed);
}

// Fresh formations, as each one's common state, and their true probabilities.
struct Formations {
  Matrix vehicles;
  Vector truth;
};

// The first undecided draws that are likely to succeed and the first that are
// not, in equal numbers.
absl::StatusOr<Formations> DrawFormations(QuadrotorNoise noise,
                                          const ReproduceOptions& options) {
  ASSIGN_OR_RETURN(const Matrix draws,
                   UndecidedVehicles(100 * kFormations, options.seed));
  std::vector<Index> rows;
  Vector truth(draws.rows());
  Index wanted[2] = {kFormations / 2, kFormations / 2};
  for (Index i = 0; i < draws.rows(); ++i) {
    truth[i] = FormationProbability(VehicleAt(draws.row(i).data()),
                                    options.vehicles, noise);
    if (wanted[truth[i] > 0.5 ? 1 : 0]-- > 0) rows.push_back(i);
  }
  return Formations{draws(rows, Eigen::all), truth(rows)};
}

Estimate EvaluateOne(const HostModel& model, const Matrix& state) {
  return model.Evaluate(absl::MakeConstSpan(state.data(), state.size()))[0];
}

// One swarm's sample, and the table of what is done with it.
class FlatSwarm {
 public:
  FlatSwarm(const System& swarm, const char* title,
            const ReproduceOptions& options)
      : swarm_(swarm),
        options_(options),
        table_(absl::StrFormat("%s, %s: %d dimensions, M = %d, D = %d, 1 step",
                               swarm.name, title, swarm.states.size(),
                               swarm.samples, options.features()),
               {"job", "mean error", "out of support", "seconds",
                "times the read", "paper's seconds", "peak MiB", "model MiB"}) {
  }

  absl::StatusOr<SwarmSample> Prepare(Reporter& reporter) {
    ASSIGN_OR_RETURN(problem_, ParseProblem(swarm_.problem, swarm_.name));
    const Meter simulation;
    ASSIGN_OR_RETURN(SwarmSample sample,
                     SwarmSample::Simulate(swarm_, options_.seed, reporter));
    AddRow("simulation", "", "", simulation.Read());
    // The first pass may wait for the disk, and would flatter the ratios.
    Cost cost;
    for (int pass = 0; pass < 3; ++pass) {
      const Meter reading;
      RETURN_IF_ERROR(sample.ReadAndSum().status());
      const Cost latest = reading.Read();
      if (pass == 0 || latest.seconds < cost.seconds) cost = latest;
    }
    read_seconds_ = cost.seconds;
    AddRow("reading and summing", "", "", cost);
    return sample;
  }

  // Times training and one query, and then scores all of them.
  absl::Status AddModel(const SwarmSample& sample, Estimator::Kind kind,
                        absl::FunctionRef<Matrix(Index)> query,
                        const Vector& truth, Reporter& reporter) {
    const Estimator method = Estimator::Tuned(kind, options_);
    const Matrix first = query(0);
    const Meter meter;
    ASSIGN_OR_RETURN(schema::Model trained,
                     Train(problem_, DataFiles({sample.path()}),
                           method.ForTraining(), reporter));
    ASSIGN_OR_RETURN(const HostModel model,
                     HostModel::FromProto(std::move(trained)));
    Estimate estimate = EvaluateOne(model, first);
    const Cost cost = meter.Read();

    double error = 0;
    int outside = 0;
    for (Index i = 0; i < truth.size(); ++i) {
      if (i > 0) estimate = EvaluateOne(model, query(i));
      error += std::abs(estimate.probability - truth[i]);
      if (estimate.status == Status::kOutOfSupport) ++outside;
    }
    AddRow(method.Name(),
           outside == truth.size()
               ? ""
               : Decimals(error / static_cast<double>(truth.size()), 3),
           absl::StrFormat("%d of %d", outside, truth.size()), cost,
           kind == Estimator::kRff ? "44.59" : "",
           Decimals(static_cast<double>(model.bytes().size()) / (1 << 20), 1));
    return absl::OkStatus();
  }

  absl::Status AddExactKernel(const SwarmSample& sample,
                              const Formations& formations,
                              Reporter& reporter) {
    const Meter meter;
    ASSIGN_OR_RETURN(
        const Vector estimates,
        sample.ExactEstimates(problem_, formations.vehicles, reporter));
    AddRow(Estimator::Tuned(Estimator::kKernel, options_).Name(),
           Decimals((estimates - formations.truth).cwiseAbs().mean(), 3), "",
           meter.Read(), "4428 (1.23 h)");
    return absl::OkStatus();
  }

  ResultsTable& table() { return table_; }

 private:
  void AddRow(const std::string& job, const std::string& error,
              const std::string& outside, Cost cost, const char* published = "",
              const std::string& size = "") {
    table_.Add(
        {job, error, outside, Decimals(cost.seconds, 2),
         read_seconds_ > 0 ? Decimals(cost.seconds / read_seconds_, 1) : "",
         options_.vehicles == kPaperVehicles ? published : "",
         Decimals(cost.mebibytes, 0), size});
  }

  const System& swarm_;
  const ReproduceOptions& options_;
  ResultsTable table_;
  schema::Problem problem_;
  double read_seconds_ = 0;
};

absl::Status InFormation(QuadrotorNoise noise, const ReproduceOptions& options,
                         Reporter& reporter, TableSink print) {
  const System swarm = Swarm(options.vehicles, noise, Placement::kFormation);
  FlatSwarm flat(swarm, "flat, in formation", options);
  ASSIGN_OR_RETURN(const SwarmSample sample, flat.Prepare(reporter));
  ASSIGN_OR_RETURN(const Formations formations, DrawFormations(noise, options));
  const Vector& truth = formations.truth;
  flat.table().Add(
      {"best constant",
       Decimals((truth.array() - Quantile(truth, 0.5)).abs().mean(), 3)});
  const auto query = [&](Index i) -> Matrix {
    return formations.vehicles.row(i).replicate(1, options.vehicles);
  };
  for (const auto kind : {Estimator::kRff, Estimator::kLearned}) {
    RETURN_IF_ERROR(flat.AddModel(sample, kind, query, truth, reporter));
  }
  RETURN_IF_ERROR(flat.AddExactKernel(sample, formations, reporter));
  print(flat.table().Text());
  return absl::OkStatus();
}

absl::Status Scattered(const ReproduceOptions& options, Reporter& reporter,
                       TableSink print) {
  const System swarm = Swarm(options.vehicles, QuadrotorNoise::kGaussian,
                             Placement::kIndependent);
  FlatSwarm flat(swarm, "placed independently", options);
  ASSIGN_OR_RETURN(const SwarmSample sample, flat.Prepare(reporter));
  ASSIGN_OR_RETURN(
      const Matrix vehicles,
      UndecidedVehicles(options.vehicles + kScatteredQueries, options.seed));
  const auto query = [&](Index i) -> Matrix {
    return Matrix::Map(vehicles.row(i).data(), 1, swarm.states.size());
  };
  // Some vehicle among so many is all but certain to fall short.
  const Vector truth = Vector::Zero(kScatteredQueries);
  RETURN_IF_ERROR(
      flat.AddModel(sample, Estimator::kLearned, query, truth, reporter));
  print(flat.table().Text());
  return absl::OkStatus();
}

}  // namespace

absl::Status ReproduceSwarm(const ReproduceOptions& options, Reporter& reporter,
                            TableSink print) {
  for (const auto noise : {QuadrotorNoise::kGaussian, QuadrotorNoise::kBeta}) {
    RETURN_IF_ERROR(InFormation(noise, options, reporter, print));
  }
  RETURN_IF_ERROR(Scattered(options, reporter, print));
  return ReproduceFactoredSwarm(options, print);
}

}  // namespace reachmon::trainer
