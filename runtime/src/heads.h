// Finds a product's weights for a number of steps left.
#pragma once

#include <algorithm>

#include "reachmon/internal/layout.h"

namespace reachmon::internal {

// Each weight is at + share (before - at). Both point to rows in the order of
// HeadRow, group after group.
struct Heads {
  const float* at;      // The first head with at least that many steps.
  const float* before;  // Null if that one has exactly so many.
  float share;
};

inline size_t HeadGroupFloats(const Model& model) {
  return (kFirstSlopeRow + size_t{model.coordinates}) * kGroup;
}

// For 1 <= steps_left <= horizon.
inline Heads FindHeads(const Model& model, uint32_t steps_left) {
  const Product& product = *model.At<Product>(model.product);
  const auto* heads = model.At<float>(product.heads);
  const size_t size = model.risks / kGroup * HeadGroupFloats(model);
  if (product.head_steps == 0) {
    return {heads + (steps_left - 1) * size, nullptr, 0};
  }
  // The steps run from 1 to the horizon, so no index leaves them.
  const auto* steps = model.At<uint32_t>(product.head_steps);
  const size_t i =
      std::lower_bound(steps, steps + product.head_count, steps_left) - steps;
  if (steps[i] == steps_left) return {heads + i * size, nullptr, 0};
  return {heads + i * size, heads + (i - 1) * size,
          static_cast<float>(steps[i] - steps_left) /
              static_cast<float>(steps[i] - steps[i - 1])};
}

}  // namespace reachmon::internal
