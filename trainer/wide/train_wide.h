#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "schema/model.pb.h"
#include "trainer/base/reporter.h"
#include "trainer/train/train.h"

namespace reachmon::trainer {

// Trains a problem with a `state_count` from .npy arrays, which it streams. The
// states are folded onto 128 coordinates, and the model is learned on
// the few directions along which those vary. Where there are no such
// directions it warns, and the model answers out_of_support for every state
// that the sets do not decide. The result is ready for SealModel.
absl::StatusOr<schema::Model> TrainWide(const schema::Problem& problem,
                                        absl::Span<const std::string> paths,
                                        const TrainOptions& options,
                                        Reporter& reporter);

}  // namespace reachmon::trainer
