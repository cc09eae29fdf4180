// Models with a frame that need no training, and fences for them.
#pragma once

#include <string>

#include "schema/fence.pb.h"
#include "trainer/core/base/random.h"
#include "trainer/core/fence/host_fence.h"

namespace reachmon::test {

// The states are x, y, vx, vy and z, of which z is the height.
inline constexpr char kLevelFrame[] =
    R"(state: ["x", "y", "vx", "vy", "z"]
       frame { position: ["x", "y"] vector { name: ["vx", "vy"] } height: "z" })";
// With every kind of term.
inline constexpr char kRichFrame[] =
    R"(state: ["x", "y", "vx", "vy", "z", "yaw", "gx", "gy", "roll", "vz"] angle: "roll"
       frame { position: ["x", "y"] vector { name: ["vx", "vy"] } height: "z"
               heading: "yaw" point { name: ["gx", "gy"] } })";

// It holds its velocity and height for 10 steps of 0.2 s. At the end the error
// is logistic, with a scale of `spread` metres in every direction. `frame` is a
// problem's states and frame. Every speed to 30 m/s is in support.
schema::Model StraightPathModel(const std::string& frame = kLevelFrame,
                                double spread = 1);

// The same with random weights, so that the branches part, bend and lean.
schema::Model RandomPathModel(const std::string& frame, uint64_t seed,
                              int features = 16, int components = 4);

schema::Fence FenceOf(const std::string& text);
trainer::HostFence SetFence(const schema::Fence& fence,
                            const trainer::HostModel& model);

// Round a point, at distances from `least` to `most`.
schema::Zone StarZone(int vertices, trainer::Pair middle, double least,
                      double most, trainer::Rng& rng);

// Zones of every kind within about 30 m of zero, of at most 20 vertices in all.
schema::Fence RandomZones(trainer::Rng& rng);

}  // namespace reachmon::test
