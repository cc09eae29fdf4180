#pragma once

#include "schema/fence.pb.h"
#include "trainer/core/base/random.h"
#include "trainer/core/fence/host_frame.h"

namespace reachmon::trainer {

// A random polygon of 4 to 10 vertices, often not convex, that is at most
// `size` metres across. Two in five have a circle to stay out of. The vehicle
// is near enough to be inside most of them.
schema::Fence DrawFence(const Bearing& vehicle, double size, Rng& rng);

}  // namespace reachmon::trainer
