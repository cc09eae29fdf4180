#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "trainer/core/model/model_file.h"
#include "trainer/methods/train.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/system.h"

// Measures trained models against the truth, through the runtime.
namespace reachmon::test {

inline trainer::TrainOptions WithEffort(double effort) {
  trainer::TrainOptions options;
  options.effort = effort;
  return options;
}

// Trains on the system's own problem, from its own number of transitions.
absl::StatusOr<trainer::HostModel> TrainOnSample(
    const trainer::System& system, uint64_t sample_seed,
    const trainer::TrainOptions& options = {});

// The same from any data.
absl::StatusOr<trainer::HostModel> TrainOn(
    const std::string& problem, const trainer::Dataset& data,
    trainer::Reporter& reporter, const trainer::TrainOptions& options = {});

trainer::Vector Probabilities(const trainer::HostModel& model,
                              const trainer::Matrix& states);

// How Estimate::lower compares with the truth.
struct LowerScore {
  LowerScore(const trainer::HostModel& model,
             const trainer::Benchmark& benchmark);

  int in_doubt = 0;           // States whose truth is from 0.02 to 0.98.
  double coverage = 0;        // The share of those with `lower` at or below it.
  double mean_gap = 0;        // Over all states.
  double least_truth = 1;     // Of a state whose `lower` is 0.99 or more.
  double out_of_support = 0;  // A share of all states.
};

// Undecided states and their Monte Carlo probabilities.
absl::StatusOr<trainer::Benchmark> RandomBenchmark(
    const trainer::System& system, int states, int runs);

// The success rate from each start when the true system flies the model's best
// inputs.
absl::StatusOr<trainer::Vector> FlyBestInputs(const trainer::System& system,
                                              const trainer::HostModel& model,
                                              const trainer::Matrix& starts,
                                              int runs);

// The controlled integrator with this `policy { ... }` text in place of its
// own.
trainer::System IntegratorUnder(const std::string& policy);

// Ways to steer that integrator, as a problem file has them and as a function.
struct SteeringCase {
  std::string name;
  std::string policy;
  trainer::Controller controller;
};
const std::vector<SteeringCase>& SteeringCases();

// Undecided states with their probabilities by dynamic programming: under
// `controller`, or without one under the best of five candidates.
absl::StatusOr<trainer::Benchmark> SteeredBenchmark(
    const trainer::System& system, const trainer::Controller& controller);

}  // namespace reachmon::test
