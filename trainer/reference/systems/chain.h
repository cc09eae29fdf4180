#pragma once

#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// The chain of integrators of ARCH-COMP 2020, with no input. Its errors are
// taken on the published slice, where all but the first two states are zero.
System IntegratorChain(int states);
// The same with the best of three inputs, which drive the last state.
System ControlledChain(int states);

}  // namespace reachmon::trainer
