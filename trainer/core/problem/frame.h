#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"

namespace reachmon::trainer {

// A problem's `frame` with its names resolved, or else what is wrong with it.
absl::StatusOr<schema::Path> CompileFrame(const schema::Problem& problem);

// Whether that state is in radians: an `angle`, or the frame's heading.
bool IsInRadians(const schema::Problem& problem, const std::string& name);

}  // namespace reachmon::trainer
