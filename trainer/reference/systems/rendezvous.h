#pragma once

#include <array>

#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// The state for which SReachTools publishes its figures.
inline constexpr std::array<double, 4> kRendezvousStart = {-0.75, -0.75, 0, 0};

// A spacecraft docks along a line-of-sight cone, under the
// Clohessy-Wiltshire-Hill equations. The figures are those of SReachTools'
// example.
System Rendezvous();

}  // namespace reachmon::trainer
