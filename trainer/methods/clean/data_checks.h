#pragma once

#include "absl/status/status.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Refuses data from which no method could answer the problem, and warns where
// the answer will rest on little.
absl::Status CheckTrainingData(const schema::Model& model, const Dataset& data,
                               Reporter& reporter);

}  // namespace reachmon::trainer
