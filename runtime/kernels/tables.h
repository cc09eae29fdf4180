// Where the library's kernels find their weights.
#pragma once

#include "../src/arithmetic.h"
#include "reachmon/internal/projection.h"

namespace reachmon::internal {

// The blocks of phases and frequencies follow the head directly.
CORE_INLINE const float* FeatureBlocks(const Model* model) {
  return TableAt<float>(model, kHeadBytes);
}

CORE_INLINE uint32_t BlockCount(const Model* model) {
  return (model->features + kBlock - 1) / kBlock;
}

// With one score, row h - 1 is for h steps left, and row `horizon` is a ratio's
// denominator. A product has no rows: for each block and each group of risks it
// has kBlock x kGroup coefficients, feature by feature.
CORE_INLINE const float* Coefficients(const Model* model, size_t row = 0) {
  return TableAt<float>(model, model->coefficients) +
         row * BlockCount(model) * kBlock;
}

// With one score, a step's head is just this. A denominator has none.
CORE_INLINE float Intercept(const Model* model, size_t row) {
  return row < model->horizon ? TableAt<float>(model, model->heads)[row] : 0;
}

CORE_INLINE size_t HeadGroupFloats(const Model* model) {
  return (kFirstSlopeRow + size_t{model->coordinates}) * kGroup;
}

// A product's weights for a number of steps left: at + share (before - at).
// Both point to rows in the order of HeadRow, group after group.
struct HeadRows {
  CORE_INLINE HeadRows(const Model* model, size_t left) {
    Head head;
    FindHead(model, left, &head);
    const size_t size = model->risks / kGroup * HeadGroupFloats(model);
    at = TableAt<float>(model, model->heads) + head.index * size;
    before = head.before != head.index ? at - size : nullptr;
    share = head.share;
  }

  const float* at;
  const float* before;  // Null unless the steps lie between two heads.
  float share;
};

CORE_INLINE const float* Ellipsoids(const Model* model, size_t group) {
  const size_t size = model->coordinates;
  return TableAt<float>(model, model->ellipsoids) +
         group * (kGroup / 2) * size * (size + 3);
}

}  // namespace reachmon::internal
