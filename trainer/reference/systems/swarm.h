#pragma once

#include "trainer/reference/systems/quadrotor.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

inline constexpr int kPaperVehicles = 170'000;

enum class Placement {
  kFormation,    // Every vehicle of a sample starts from the same state.
  kIndependent,  // Each vehicle has a start of its own.
};

// Quadrotors with independent noise as one flat state, over one step. Each
// vehicle's x is measured from the middle of its own lane.
System Swarm(int vehicles, QuadrotorNoise noise, Placement placement);

// The chance that every vehicle of a formation is in its target one step after
// each starts from `vehicle`.
double FormationProbability(const QuadrotorState& vehicle, int vehicles,
                            QuadrotorNoise noise);

}  // namespace reachmon::trainer
