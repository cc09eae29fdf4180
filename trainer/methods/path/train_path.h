#pragma once

#include "trainer/methods/train.h"

namespace reachmon::trainer {

// Learns the coming path of a problem with a `frame`; see docs/method.md.
absl::StatusOr<schema::Model> TrainPath(const schema::Problem& problem,
                                        const Dataset& data,
                                        const TrainOptions& options,
                                        Reporter& reporter);

}  // namespace reachmon::trainer
