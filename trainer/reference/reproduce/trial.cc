#include "trainer/reference/reproduce/trial.h"

#include <utility>

#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/kernel/exact.h"
#include "trainer/reference/reproduce/ask.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/monte_carlo.h"

namespace reachmon::trainer {
namespace {

bool HasExactTruth(const System& system) {
  return system.name == GaussianIntegrator().name;
}

absl::StatusOr<Answerer> Learn(const schema::Problem& problem,
                               const Dataset& data, const Estimator& method) {
  if (method.kind == Estimator::kKernel) {
    return Answerer([&problem, &data, method](const Matrix& states) {
      Reporter quiet;
      return EstimateExactly(problem, data, states, method.options, quiet);
    });
  }
  Reporter quiet;
  ASSIGN_OR_RETURN(schema::Model model,
                   Train(problem, data, method.ForTraining(), quiet));
  return Answerer([model = std::move(model)](
                      const Matrix& states) -> absl::StatusOr<Vector> {
    ASSIGN_OR_RETURN(const Answers answers, Ask(model, states));
    return answers.probability;
  });
}

}  // namespace

Matrix GridStates(const Box& box, int second, Index side) {
  const Vector across = Vector::LinSpaced(side, box.lower[0], box.upper[0]);
  const Vector up =
      Vector::LinSpaced(side, box.lower[second], box.upper[second]);
  Matrix states = Matrix::Zero(side * side, box.size());
  for (Index i = 0; i < states.rows(); ++i) {
    states(i, 0) = across[i % side];
    states(i, second) = up[i / side];
  }
  return states;
}

absl::StatusOr<Benchmark> Benchmark::On(const System& system, Matrix states,
                                        int runs, uint64_t seed) {
  Benchmark benchmark;
  benchmark.system = system;
  benchmark.queries = std::move(states);
  const Matrix& queries = benchmark.queries;
  ASSIGN_OR_RETURN(benchmark.problem,
                   ParseProblem(system.problem, system.name));
  const Meter meter;
  if (HasExactTruth(system)) {
    benchmark.truth = PlanarTruth(system).Probabilities(queries);
    benchmark.truth_name = "dynamic programming";
  } else {
    ASSIGN_OR_RETURN(benchmark.truth, MonteCarlo(system, benchmark.problem,
                                                 queries, {runs, seed}));
    benchmark.truth_name = "Monte Carlo";
  }
  benchmark.truth_cost = meter.Read();
  return benchmark;
}

absl::StatusOr<Benchmark> Benchmark::ForErrors(
    const System& system, const ReproduceOptions& options) {
  const int runs = options.quick ? 200 : 4000;
  if (HasExactTruth(system)) {
    const Box safe_set = {{-1, -1}, {1, 1}};
    return On(system, GridStates(safe_set, 1, options.quick ? 30 : 100), runs,
              options.seed);
  }
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   ParseProblem(system.problem, system.name));
  ASSIGN_OR_RETURN(Matrix states,
                   UndecidedStates(system, problem, options.quick ? 200 : 1000,
                                   options.seed));
  return On(system, std::move(states), runs, options.seed);
}

Estimator Estimator::Tuned(Kind kind, const ReproduceOptions& options) {
  Estimator method;
  method.kind = kind;
  method.options.seed = options.seed;
  method.options.features = options.features();
  if (options.quick) method.effort = kRoughEffort;
  return method;
}

Estimator Estimator::AsPublished(Kind kind, const ReproduceOptions& options) {
  Estimator method = Tuned(kind, options);
  method.options.sigma = kPaperSigma;
  method.options.lambda = kPaperLambda;
  method.options.normalize = true;
  return method;
}

TrainOptions Estimator::ForTraining() const {
  TrainOptions training;
  training.seed = options.seed;
  if (kind == kLearned) {
    training.effort = effort;
    return training;
  }
  training.method = Method::kRff;
  training.features = options.features;
  training.kernel = options;
  return training;
}

std::string Estimator::Name() const {
  if (kind == kLearned) return "learned";
  const std::string name = kind == kKernel ? "exact kernel" : "Algorithm 1";
  if (!options.sigma) return name + ", cross-validated";
  return name + (options.normalize.value_or(true) ? ", paper's settings"
                                                  : ", not normalised");
}

absl::StatusOr<Trial> RunTrial(const Benchmark& benchmark, const Dataset& data,
                               const Estimator& method) {
  Trial trial;
  trial.name = method.Name();
  const Meter meter;
  ASSIGN_OR_RETURN(trial.answer, Learn(benchmark.problem, data, method));
  ASSIGN_OR_RETURN(trial.estimates, trial.answer(benchmark.queries));
  trial.cost = meter.Read();
  trial.errors = (trial.estimates - benchmark.truth).cwiseAbs();
  return trial;
}

}  // namespace reachmon::trainer
