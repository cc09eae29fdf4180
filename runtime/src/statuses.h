// The core's names for the statuses.
#pragma once

#include "reachmon/estimate.h"

namespace reachmon::internal {

inline constexpr Status kNotLoaded = Status::kNotLoaded;
inline constexpr Status kOk = Status::kOk;
inline constexpr Status kReached = Status::kReached;
inline constexpr Status kUnsafe = Status::kUnsafe;
inline constexpr Status kOutOfSupport = Status::kOutOfSupport;
inline constexpr Status kInvalidState = Status::kInvalidState;
inline constexpr Status kBadArgument = Status::kBadArgument;

}  // namespace reachmon::internal
