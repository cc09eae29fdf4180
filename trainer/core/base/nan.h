#pragma once

#include <limits>

namespace reachmon::trainer {

// A value that is missing or not known.
inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

}  // namespace reachmon::trainer
