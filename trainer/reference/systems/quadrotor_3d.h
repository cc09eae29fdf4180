#pragma once

#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// A twelve-state quadrotor under a saturating position controller, which must
// stay in a box through gusts. Half of its samples come from the sample box,
// and half from runs that began there.
System Quadrotor3d();

}  // namespace reachmon::trainer
