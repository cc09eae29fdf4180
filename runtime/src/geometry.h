// The part of the core that meets a path with a fence, which has no choices.
#pragma once

#include "arithmetic.h"
#include "reachmon/internal/fence_state.h"
#include "reachmon/zones.h"

namespace reachmon::internal {

// clang-format off
#include "../core/plane.h"
#include "../core/parts.h"
#include "../core/frame.h"
#include "../core/path.h"
#include "../core/meet.h"
#include "../core/risk.h"
// clang-format on

}  // namespace reachmon::internal
