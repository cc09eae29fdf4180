#pragma once

#include "absl/status/status.h"
#include "absl/strings/cord.h"

namespace reachmon::trainer {

inline constexpr char kUsagePayload[] = "reachmon/usage";

// For options that make no sense together, or for this model. The command tells
// these from a bad file by its exit status.
inline absl::Status UsageError(absl::string_view message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

inline bool IsUsageError(const absl::Status& status) {
  return status.GetPayload(kUsagePayload).has_value();
}

}  // namespace reachmon::trainer
