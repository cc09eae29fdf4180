#pragma once

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/methods/kernel/options.h"
#include "trainer/methods/train.h"
#include "trainer/reference/reproduce/meter.h"
#include "trainer/reference/reproduce/options.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// A reference system, and states at which its truth is known.
struct Benchmark {
  // On the states where errors are reported: a 100 x 100 grid over the safe set
  // for the Gaussian integrator, and otherwise random undecided states.
  static absl::StatusOr<Benchmark> ForErrors(const System& system,
                                             const ReproduceOptions& options);
  // On these states.
  static absl::StatusOr<Benchmark> On(const System& system, Matrix states,
                                      int runs, uint64_t seed);

  System system;
  schema::Problem problem;
  Matrix queries;
  Vector truth;
  std::string truth_name;
  Cost truth_cost;
};

// `side` x `side` states over the box's first coordinate, which changes
// fastest, and its coordinate `second`. The others are zero.
Matrix GridStates(const Box& box, int second, Index side);

struct Estimator {
  enum Kind { kKernel, kRff, kLearned };

  // With the paper's sigma and lambda, and its authors' normalisation.
  static Estimator AsPublished(Kind kind, const ReproduceOptions& options);
  // With settings chosen from the data.
  static Estimator Tuned(Kind kind, const ReproduceOptions& options);

  std::string Name() const;
  // Not for kKernel, which has no model.
  TrainOptions ForTraining() const;

  Kind kind = kLearned;
  RffOptions options;
  double effort = 1;  // For kLearned.
};

// Answers for each row of its argument.
using Answerer = std::function<absl::StatusOr<Vector>(const Matrix&)>;

struct Trial {
  std::string name;
  // For further states. It refers to the benchmark and the data.
  Answerer answer;
  Vector estimates;
  Vector errors;  // Absolute.
  Cost cost;      // Of training and answering every query.
};

absl::StatusOr<Trial> RunTrial(const Benchmark& benchmark, const Dataset& data,
                               const Estimator& method);

}  // namespace reachmon::trainer
