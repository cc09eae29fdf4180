#pragma once

#include "schema/model.pb.h"
#include "trainer/methods/learned/dynamics/learned_system.h"

namespace reachmon::trainer {

// Copies the learned motion into a form that is cheap on board, and sets the
// limits of the guard's sums on errors that the motion's fit did not see.
schema::Drift FitDrift(const LearnedSystem& system, uint64_t seed,
                       Reporter& reporter);

}  // namespace reachmon::trainer
