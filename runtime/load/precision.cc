#include "precision.h"

#include <algorithm>

#include "../kernels/tables.h"

namespace reachmon::internal {
namespace {

// Under a projection each coordinate is a like sum of states, so any will do.
uint32_t CoordinateOf(const Model& model, uint32_t state) {
  return model.projected ? 0 : state;
}

const float* RangeOf(const Model& model, uint32_t state) {
  return TableAt<float>(&model, model.ranges) + 3 * CoordinateOf(model, state);
}

// About the most that a logit changes for each unit of the state.
float Steepness(const Model& model, uint32_t state) {
  // A turn is 2 pi, and a feature's weight is seldom over 5.
  constexpr float kLogitsPerTurn = 32;
  float steepest = kLogitsPerTurn * RangeOf(model, state)[2];
  if (model.link != kProduct) return steepest;
  const auto* end = TableAt<float>(&model, model.ellipsoids);
  for (const auto* group = TableAt<float>(&model, model.heads); group != end;
       group += HeadGroupFloats(&model)) {
    const float* slopes =
        group + (kFirstSlopeRow + CoordinateOf(model, state)) * kGroup;
    for (uint32_t k = 0; k < kGroup; ++k)
      steepest = std::max(steepest, Absolute(slopes[k]));
  }
  return steepest;
}

}  // namespace

float Blur(const Model& model, uint32_t state) {
  const float spacing = FloatSpacing(model, state);
  const float range = RangeOf(model, state)[1] - RangeOf(model, state)[0];
  // A state that never changed has a range of only its own rounding.
  return range < 65536 * spacing && range > 4 * spacing ? spacing : 0;
}

bool NeedsDouble(const Model& model, uint32_t state) {
  // Half of it moves a probability by at most 0.005, and a small risk by 2%.
  constexpr float kHarmlessLogit = 0.04f;
  return FloatSpacing(model, state) * Steepness(model, state) > kHarmlessLogit;
}

}  // namespace reachmon::internal
