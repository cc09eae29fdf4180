// How well a float can stand for each state of a loaded model. Near an origin
// that is far from zero, floats lie far apart.
#pragma once

#include "../src/arithmetic.h"

namespace reachmon::internal {

// The gap between neighbouring floats there, or up to twice it.
inline float FloatSpacing(const Model& model, uint32_t state) {
  return FLT_EPSILON * Absolute(TableAt<float>(&model, model.origin)[state]);
}

// That gap, unless it is as small beside the range of the data as ordinary
// rounding is. Then it is zero. For floats, the sets shrink by so much.
float Blur(const Model& model, uint32_t state);

// Whether rounding the state to a float would change the probability.
bool NeedsDouble(const Model& model, uint32_t state);

}  // namespace reachmon::internal
