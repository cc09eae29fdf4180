// What the host does with a target. Target compares every answer with the
// host's, so each of these is also a test of agreement.
#pragma once

#include <cstdint>
#include <string>

#include "toolchains/hil/target.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/fence/host_fence.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::hil {

// Flies a system over the horizon, with random inputs, and asks the target at
// every step.
absl::Status Fly(Target& target, const trainer::System& system, int flights,
                 uint64_t seed);

// Asks the target about every row of a log, in any format that `eval` reads.
// `fence` is for a model with a frame, and is otherwise null.
absl::Status Replay(Target& target, const std::string& path,
                    const trainer::HostFence* fence,
                    trainer::Reporter& reporter);

// The same flights, with the same noise, without and with the monitor.
struct Comparison {
  int flights = 0;
  int failures_alone = 0;
  int failures_monitored = 0;
  int steps = 0;
  int interventions = 0;  // The steps at which the monitor overrode the pilot.
};

// Learns whether the quadrotor, hovering in gusts, will stay in |x| <= 1.
absl::StatusOr<trainer::HostModel> TrainGustModel(trainer::Reporter& reporter);

// Flies it, and switches to a stiffer controller whenever the target's answer
// from that model is not AtLeast(threshold).
absl::StatusOr<Comparison> FlyInGusts(Target& target, float threshold,
                                      int flights, uint64_t seed);

// Flies a system with inputs under a careless pilot, whose random inputs go
// through the target's safety filter. Flights start where success is likely
// under the best inputs.
absl::StatusOr<Comparison> FlyFiltered(Target& target,
                                       const trainer::System& system,
                                       float threshold, int flights,
                                       uint64_t seed);

}  // namespace reachmon::hil
