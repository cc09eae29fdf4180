#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

struct LearnedOptions {
  std::optional<int> features;
  std::optional<int> risks;
  uint64_t seed = 1;
  // Scales the work that is spent on fitting the features.
  double effort = 1;
  // Lets rollouts that leave the data go on, and so perhaps count as safe.
  bool extrapolate = false;
};

struct LearnedModel {
  schema::Model model;
  // The largest difference between the runtime's float32 answer and the
  // trainer's own in double precision, over states across the support.
  double rounding_error = 0;
};

// The default method; see docs/method.md. It learns the transition kernel,
// rolls it out, and fits a product of risks to the results.
absl::StatusOr<LearnedModel> TrainLearned(const schema::Problem& problem,
                                          const Dataset& data,
                                          const LearnedOptions& options,
                                          Reporter& reporter);

}  // namespace reachmon::trainer
