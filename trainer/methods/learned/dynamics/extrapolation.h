#pragma once

#include "trainer/methods/learned/dynamics/motion.h"

namespace reachmon::trainer {

// How far past the edge of the data the motion can be trusted, on the evidence of the data's own outer part.
//
// Column b of `outwardness` says how far out each of the sample's rows lies towards edge b. The centres are fitted again without an outer slab. If they still predict it, the motion has held for that slab's depth beyond the rows that it saw, and the deepest such slab is the answer for that edge. It is 0 where even the thinnest fails.
//
// `scales` are the states' standard deviations.
Vector TrustedDepths(const Motion& motion, const MotionSample& sample, const Vector& scales, const Matrix& outwardness);

}  // namespace reachmon::trainer
