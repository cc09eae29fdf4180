#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/base/reporter.h"
#include "trainer/data/dataset.h"
#include "trainer/paper/options.h"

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
  double effort = 1;
  bool extrapolate = false;
  // For kRff; see KernelOptions.
  std::optional<double> sigma;
  std::optional<double> lambda;
  std::optional<bool> normalize;
};

// A whole model of a valid problem, ready for SealModel. The reporter's
// warnings, earlier ones included, go into its provenance.
absl::StatusOr<schema::Model> Train(const schema::Problem& problem,
                                    const Dataset& data,
                                    const TrainOptions& options,
                                    Reporter& reporter);

// Records the method, seed, version and latest warnings. Train() does this.
void RecordRun(const TrainOptions& options, const Reporter& reporter,
               schema::Provenance& provenance);

}  // namespace reachmon::trainer
