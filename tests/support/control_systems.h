#pragma once

#include <string>
#include <vector>

#include "trainer/reference/systems/system.h"

// Invented planar systems under best_of, whose optimum is known.
namespace reachmon::test {

// The same system with another horizon. With 0 it is unbounded.
trainer::System WithHorizon(trainer::System system, int horizon);

// Those on which the settings are tuned, at 20 steps.
std::vector<trainer::System> PlanarSystems();
// Those on which none may be.
std::vector<trainer::System> HeldBackPlanarSystems();

// One of either list.
trainer::System PlanarSystem(const std::string& name);

}  // namespace reachmon::test
