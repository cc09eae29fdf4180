// Finds a product's weights for a number of steps left.
#pragma once

#include "reachmon/internal/layout.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {

// Each weight is at + share (before - at). Both point to rows in the order of
// HeadRow, group after group.
struct Heads {
  const float* at;      // The first head with at least that many steps.
  const float* before;  // Null if that one has exactly so many.
  float share;
};

inline const Product& ProductOf(const Model& model) {
  return *model.At<Product>(model.product);
}

// Whether row 0 of a product is the margin of a lower bound, and so no risk.
inline bool HasMargin(const Model& model) {
  return Magnitude(ProductOf(model).least_risk) != 0;
}

inline size_t HeadGroupFloats(const Model& model) {
  return (kFirstSlopeRow + size_t{model.coordinates}) * kGroup;
}

// For 1 <= steps_left <= horizon.
inline Heads FindHeads(const Model& model, uint32_t steps_left) {
  const Product& product = ProductOf(model);
  const auto* heads = model.At<float>(product.heads);
  const size_t size = model.risks / kGroup * HeadGroupFloats(model);
  if (product.head_steps == 0) {
    return {heads + (steps_left - 1) * size, nullptr, 0};
  }
  // The steps run from 1 to the horizon, so no index leaves them.
  const auto* steps = model.At<uint32_t>(product.head_steps);
  size_t i = 0;
  while (steps[i] < steps_left) ++i;
  if (steps[i] == steps_left) return {heads + i * size, nullptr, 0};
  return {heads + i * size, heads + (i - 1) * size,
          static_cast<float>(steps[i] - steps_left) /
              static_cast<float>(steps[i] - steps[i - 1])};
}

}  // namespace reachmon::internal
