#pragma once

#include <memory>
#include <string>

#include "trainer/core/dataset/data_source.h"

namespace reachmon::trainer {

// The rows of some .npy arrays, one after another. Each holds a state and then
// the next state.
absl::StatusOr<std::unique_ptr<RowStream>> StreamArrays(
    absl::Span<const std::string> paths, Index states);

}  // namespace reachmon::trainer
