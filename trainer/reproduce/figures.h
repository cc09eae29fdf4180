#pragma once

#include "absl/status/status.h"
#include "trainer/data/dataset.h"
#include "trainer/reproduce/options.h"
#include "trainer/systems/system.h"

namespace reachmon::trainer {

// Writes NAME.png, with the truth and each method's probabilities, and
// NAME-error.png into the folder `options.plots`.
absl::Status WriteFigures(const System& system, const Dataset& data,
                          const ReproduceOptions& options);

}  // namespace reachmon::trainer
