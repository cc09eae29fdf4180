#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/methods/learned/dynamics/transition_model.h"

namespace reachmon::trainer {

// The states that no set bounds and that move no state that matters, as an
// odometer moves none. An angle is never one, since it cannot drift away.
std::vector<int> FindIrrelevantStates(const schema::Model& model,
                                      const Dataset& data,
                                      const Coordinates& coordinates,
                                      const TransitionModel& dynamics);

}  // namespace reachmon::trainer
