#pragma once

#include "trainer/methods/learned/dynamics/motion/motion.h"

namespace reachmon::trainer {

// How far past the edge of the data the motion can be trusted, on the evidence
// of the data's own outer part.
//
// Each column of `axes` places the sample's rows along one axis, and gets a row
// of the result, for its lower and its upper edge. The centres are fitted again
// without an outer slab. If they still predict it, the motion has held for that
// slab's depth beyond the rows that it saw, and the deepest such slab is the
// answer for that edge. It is 0 where even the thinnest fails.
//
// `scales` are the states' standard deviations.
Matrix TrustedDepths(const Motion& motion, const MotionSample& sample,
                     const Vector& scales, const Matrix& axes);

}  // namespace reachmon::trainer
