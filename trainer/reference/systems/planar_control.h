#pragma once

#include "trainer/reference/systems/system.h"

// Planar benchmarks of tools that are given the model; see
// docs/method/accuracy.md.
namespace reachmon::trainer {

// IMPaCT's robot, with `side` x `side` inputs, cut to 10 steps.
System Robot(int side);
// SySCoRe's package delivery, cut to 30 steps. It is asked of states without
// the parcel.
System PackageDelivery();
// A Van der Pol oscillator whose velocity is pushed, over 20 steps.
System VanDerPol();

}  // namespace reachmon::trainer
