#pragma once

#include <vector>

#include "absl/status/status.h"
#include "trainer/reference/reproduce/options.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// Writes NAME.png, with the truth and each trial's probabilities, and
// NAME-error.png into the folder `options.plots`.
absl::Status WriteFigures(const System& system,
                          const std::vector<Trial>& trials,
                          const ReproduceOptions& options);

}  // namespace reachmon::trainer
