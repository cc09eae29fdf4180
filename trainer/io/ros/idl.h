#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// The structs of a `ros2idl` schema, as the definition that a bag would have
// for them in `ros2msg`.
absl::StatusOr<std::string> IdlToMsg(absl::string_view idl);

}  // namespace reachmon::trainer
