#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/data_source.h"
#include "trainer/methods/kernel/options.h"

namespace reachmon::trainer {

enum class Method { kLearned, kRff };

struct TrainOptions {
  // Says which options do not go together.
  absl::Status Validate() const;
  RffOptions ForRff() const;

  Method method = Method::kLearned;
  std::optional<int> features;
  uint64_t seed = 1;
  // For kLearned; see LearnedOptions.
  std::optional<int> risks;
  double effort = 1;
  bool extrapolate = false;
  // For kRff. Its seed is not read.
  KernelOptions kernel;
};

// The trainer's front door. It checks the problem, the data and the options,
// picks the method, and gives a whole model that is ready for SealModel. The
// reporter's warnings, earlier ones included, go into its provenance, and
// Reporter::Cancel() stops it. Several calls may run at once, each with a
// reporter of its own.
absl::StatusOr<schema::Model> Train(const schema::Problem& problem,
                                    const Dataset& data,
                                    const TrainOptions& options,
                                    Reporter& reporter);
absl::StatusOr<schema::Model> Train(const schema::Problem& problem,
                                    const DataSource& source,
                                    const TrainOptions& options,
                                    Reporter& reporter);

}  // namespace reachmon::trainer
