#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/methods/train.h"

namespace reachmon::trainer {

// Trains a problem with a `state_count` in one pass over its data. The
// states are folded onto 128 coordinates, and the model is learned on
// the few directions along which those vary. Where there are no such
// directions it warns, and the model answers out_of_support for every state
// that the sets do not decide.
absl::Status TrainWide(const RowStream& stream, const TrainOptions& options,
                       Reporter& reporter, schema::Model& model);

}  // namespace reachmon::trainer
