#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/problem.h"

// The small checks that sets, policies and the problem itself have in common.
namespace reachmon::trainer {

// The vehicle computes in float32, so a number must fit one.
inline bool FitsFloat(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max();
}

inline absl::Status CheckNumbers(
    const google::protobuf::RepeatedField<double>& values, int expected,
    absl::string_view what) {
  if (values.size() != expected) {
    return Invalid(what, " has ", values.size(), " numbers but needs ",
                   expected);
  }
  if (!std::all_of(values.begin(), values.end(), FitsFloat)) {
    return Invalid(what, " has a number that is not finite in float32");
  }
  return absl::OkStatus();
}

inline absl::Status CheckOrder(double min, double max, absl::string_view what) {
  if (std::isnan(min) || std::isnan(max)) {
    return Invalid(what, " has a min or max that is not a number");
  }
  if (min > max) return Invalid(what, " has min ", min, " above max ", max);
  return absl::OkStatus();
}

inline double LowerEnd(const schema::Bound& bound) {
  return bound.has_min() ? bound.min()
                         : -std::numeric_limits<double>::infinity();
}
inline double UpperEnd(const schema::Bound& bound) {
  return bound.has_max() ? bound.max()
                         : std::numeric_limits<double>::infinity();
}

// `role` is "state" or "input".
inline absl::StatusOr<int> Resolve(
    const google::protobuf::RepeatedPtrField<std::string>& names,
    absl::string_view name, absl::string_view role, absl::string_view what) {
  if (const int index = IndexOf(names, name); index >= 0) return index;
  const std::vector<std::string> known(names.begin(), names.end());
  return Invalid(what, " names \"", name, "\", which is not listed under `",
                 role, "`", Suggestion(name, known));
}

}  // namespace reachmon::trainer
