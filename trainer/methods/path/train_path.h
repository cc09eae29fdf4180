#pragma once

#include "trainer/methods/train.h"

namespace reachmon::trainer {

// Learns the coming path of a problem with a `frame`; see
// docs/method/learning.md.
absl::Status TrainPath(const Dataset& data, const TrainOptions& options,
                       Reporter& reporter, schema::Model& model);

}  // namespace reachmon::trainer
