#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"

namespace reachmon::trainer {

// How `fly` gets the model's state from MAVLink, or why it cannot.
absl::StatusOr<schema::Telemetry> TelemetryOf(const schema::Model& model);

}  // namespace reachmon::trainer
