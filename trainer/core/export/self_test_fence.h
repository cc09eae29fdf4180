// What the self-test of a model with a frame has of its own.
#pragma once

#include <vector>

#include "trainer/core/base/random.h"
#include "trainer/core/fence/host_fence.h"

namespace reachmon::trainer {

// A state at zero, with any heading, whose z is about this.
std::vector<float> StateInFrame(const schema::Model& model,
                                absl::Span<const double> z, Rng& rng);

// A triangle and a circle round zero, about as far off as this state goes.
// Every number is a float.
HostFence SelfTestFence(const HostModel& model,
                        const std::vector<float>& state);

// Its table.
std::string DefineSelfTestFence(const HostFence& fence);

}  // namespace reachmon::trainer
