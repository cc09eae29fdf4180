#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/base/usage_error.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/problem.h"

// Whether a model can do what a user asks of it.
namespace reachmon::trainer {

// The steps left, which is the horizon when left out.
inline absl::StatusOr<int> StepsLeft(std::optional<int> asked,
                                     const HostModel& model) {
  const int horizon = model.monitor().horizon();
  if (model.proto().problem().unbounded() && asked.value_or(0) > 0)
    return UsageError(
        "the model is `unbounded`, and counts no steps; leave out option "
        "`steps`");
  if (asked.value_or(horizon) > horizon) {
    return UsageError(absl::StrCat("option `steps` ", *asked,
                                   " is past the model's horizon of ",
                                   horizon));
  }
  return asked.value_or(horizon);
}

inline absl::Status CheckListsStates(const HostModel& model,
                                     const std::string& path) {
  if (StateCount(model.proto().problem()) == model.monitor().states())
    return absl::OkStatus();
  return Invalid(
      path, ": the model's problem does not list its states; train it again");
}

inline void WarnIfNoLowerBound(const HostModel& model, Reporter& reporter) {
  if (model.proto().least_risk() > 0) return;
  reporter.Warn(
      "the model has no lower bound, so `lower` is 0; train it again, with "
      "method learned");
}

}  // namespace reachmon::trainer
