#pragma once

#include <vector>

#include "trainer/reference/systems/system.h"

namespace reachmon::test {

// Invented systems of 8 to 30 states, with saturating controllers and
// obstacles. The method's settings are tuned on these.
const std::vector<trainer::System>& Vehicles();

// More of the same, on which only the lower bound's margin is tuned.
const std::vector<trainer::System>& HeldBackVehicles();

}  // namespace reachmon::test
