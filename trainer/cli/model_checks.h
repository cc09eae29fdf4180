#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "trainer/cli/command.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// The value of --steps, which is the horizon when left out.
inline absl::StatusOr<int> StepsLeft(std::optional<int> asked,
                                     const HostModel& model) {
  const int horizon = model.monitor().horizon();
  if (model.proto().problem().unbounded() && asked.value_or(0) > 0)
    return UsageError(
        "the model is `unbounded`, and counts no steps; leave out --steps");
  if (asked.value_or(horizon) > horizon) {
    return UsageError(absl::StrCat(
        "--steps ", *asked, " is past the model's horizon of ", horizon));
  }
  return asked.value_or(horizon);
}

}  // namespace reachmon::trainer
