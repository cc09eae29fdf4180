#pragma once

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/reference/systems/system.h"

// What the invented systems are written with.
namespace reachmon::test {

using In = absl::Span<const double>;
using Out = absl::Span<double>;

inline double Clip(double value, double limit) {
  return std::clamp(value, -limit, limit);
}

// The states x0, x1, ... of a problem file.
inline std::string NumberedStates(int count) {
  std::string text;
  for (int i = 0; i < count; ++i)
    absl::StrAppendFormat(&text, "state: 'x%d' ", i);
  return text;
}

inline std::string Bound(int state, double min, double max) {
  return absl::StrFormat("bound { name: 'x%d' min: %g max: %g } ", state, min,
                         max);
}

// `part` repeated, for a system of like units.
inline std::vector<double> Repeat(const std::vector<double>& part, int times) {
  std::vector<double> all;
  for (int i = 0; i < times; ++i)
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

}  // namespace reachmon::test
