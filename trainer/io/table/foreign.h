#pragma once

#include "absl/status/status.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// Refuses a file in a format that is known but not read, and says how to
// convert it.
absl::Status RefuseForeignFormat(const Source& source);

}  // namespace reachmon::trainer
