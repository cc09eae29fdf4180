#pragma once

#include "absl/status/statusor.h"
#include "trainer/core/model/model_file.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// A best_of model at some states, beside what the true system does there.
struct ControlTrial {
  // With `runs` flights of the model's inputs from each state.
  static absl::StatusOr<ControlTrial> Run(const System& system,
                                          const HostModel& model,
                                          const Matrix& states, int runs);

  // Of the predicted rate over the flown one.
  Vector excess() const { return predicted - flown; }

  Vector predicted;
  Vector flown;
};

}  // namespace reachmon::trainer
