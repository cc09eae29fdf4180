#pragma once

#include "trainer/reference/systems/system.h"

namespace reachmon::test {

// A new system for each number: two to six coupled states under a saturating
// controller, which must stay in a box. Successive numbers take turns at six
// kinds of noise: Gaussian, skewed, heavy-tailed, of a size or of a shape that
// depends on the state, and with jumps in one place.
trainer::System RandomSystem(int number);

}  // namespace reachmon::test
