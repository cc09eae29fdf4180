#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

// The first stage of every method.
namespace reachmon::trainer {

// Refuses data from which no method could answer the problem, warns of what
// would mislead one, and gives the data to train on, or nothing if it serves as
// it is. `model` comes from StartModel().
absl::StatusOr<std::optional<Dataset>> Clean(const schema::Model& model,
                                             const Dataset& data, uint64_t seed,
                                             Reporter& reporter);

// The same for wide states, of which only a projection is kept. It gives the
// rows to train on.
absl::StatusOr<std::vector<Index>> CleanProjected(const Dataset& data,
                                                  Reporter& reporter);

}  // namespace reachmon::trainer
