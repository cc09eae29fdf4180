#pragma once

#include "companion/flight/companion.h"
#include "examples/mission/mission.h"
#include "toolchains/hil/target.h"

namespace mission {

Supervision Nobody();

// Holds if, straight ahead, the vehicle comes within `margin` of the fence
// before it would have stopped.
struct Rule {
  double seconds;             // At its present speed,
  double braking = HUGE_VAL;  // and then slowing at this.
  double margin = 0;
};
// Rules get the link that `fly` has, and its code for holding and letting go.
Supervision ByRule(const Rule& rule);

// The same for the on-board guard, on a target or else on this host. The model
// is that of problem.textproto or held.textproto.
Supervision ByGuard(const reachmon::trainer::HostModel& model, double threshold,
                    reachmon::hil::Target* target = nullptr);

// The code of `fly --action hold`, and a stand-in that is PX4 and ArduPilot by
// turns.
Supervision ByFly(const reachmon::companion::LiveModel& model,
                  double threshold);

// The stand-in's settings for a mission.
std::string SettingsFor(const Mission& mission);

}  // namespace mission
