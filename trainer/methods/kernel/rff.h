#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/methods/kernel/options.h"

namespace reachmon::trainer {

// The paper's Algorithm 1. The model lacks only its checksum and the fields of
// its provenance that every method shares.
absl::StatusOr<schema::Model> TrainRff(const schema::Problem& problem,
                                       const Dataset& data,
                                       const RffOptions& options,
                                       Reporter& reporter);

}  // namespace reachmon::trainer
