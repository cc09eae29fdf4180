#pragma once

#include "reachmon/internal/engine.h"

namespace reachmon::internal {

// kOk, kTruncated or kCorrupt.
LoadStatus VerifyChecksum(Bytes file);

}  // namespace reachmon::internal
