#pragma once

#include <vector>

#include "trainer/reference/systems/system.h"

namespace reachmon::test {

// Systems that are not in the paper, each hard in its own way: nonlinear or
// kinked motion; skewed, heavy-tailed, two-humped or state-dependent noise; odd
// scales; constant columns; angles; long horizons; and shaped or moving sets.
const std::vector<trainer::System>& InventedSystems();

}  // namespace reachmon::test
