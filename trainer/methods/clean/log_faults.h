#pragma once

#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Warns, with the cure, of what would mislead any method: an input that acts
// late, a position that jumps, a slow signal that is held, and violations
// between steps. `model` needs only its problem and its sets.
void WarnOfLogFaults(const schema::Model& model, const Dataset& data,
                     Reporter& reporter);

}  // namespace reachmon::trainer
