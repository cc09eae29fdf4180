#pragma once

#include "absl/strings/string_view.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

// Warns if a held-out squared error says nothing for the model: if a constant's
// is about as low, or is zero because the `outcomes` never vary.
void WarnOfNoSkill(double error, double constant_error,
                   absl::string_view outcomes, Reporter& reporter);

}  // namespace reachmon::trainer
