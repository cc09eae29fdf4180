#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/methods/kernel/options.h"

namespace reachmon::trainer {

// The paper's Algorithm 1. `model` comes from StartModel(), and is completed.
absl::Status TrainRff(const Dataset& data, const RffOptions& options,
                      Reporter& reporter, schema::Model& model);

}  // namespace reachmon::trainer
