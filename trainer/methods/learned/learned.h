#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/methods/learned/summary.h"
#include "trainer/methods/train.h"

namespace reachmon::trainer {

// The default method; see docs/method/learning.md. It learns the transition
// kernel, rolls it out, and fits a product of risks to the results. `model`
// comes from StartModel(), and is completed. The reporter hears only of
// progress.
absl::StatusOr<LearnedSummary> TrainLearned(const Dataset& data,
                                            const TrainOptions& options,
                                            Reporter& reporter,
                                            schema::Model& model);

}  // namespace reachmon::trainer
