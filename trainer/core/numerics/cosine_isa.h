#pragma once

#include <cstddef>

#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

// Rows of features are padded with zeros to a multiple of this.
inline constexpr int kFeaturePadding = 32;

// s = coefficients cos(2 pi frequencies' (x, 1)) + intercepts, for points x.
struct CosineLayer {
  int size;      // Of x.
  int features;  // Padded.
  int heads;
  const float* frequencies;   // (size + 1) x features; the last row is phases.
  const float* coefficients;  // Heads x features.
  const float* intercepts;
};

// Sums over points, laid out as in CosineLayer.
struct CosineGradient {
  float* frequencies;
  float* coefficients;
  float* intercepts;
};

// The kernels work on this many points at a time, so that all stays in cache.
inline constexpr int kCosineBlock = 32;

// `points` has a row of `size` for each of `count` points; `sums`, `labels` and
// `weights` have a row of `heads`.
struct CosineKernels {
  // Writes count x features cosines and, if not null, sines.
  void (*features)(const CosineLayer& layer, const float* points,
                   std::ptrdiff_t count, float* cosines, float* sines);
  // `scratch` holds kCosineBlock x features.
  void (*evaluate)(const CosineLayer& layer, const float* points,
                   std::ptrdiff_t count, float* sums, float* scratch);
  // Adds the gradient of the weighted cross-entropy of logistic(s).
  // `scratch` holds kCosineBlock x (2 features + heads).
  void (*add_gradient)(const CosineLayer& layer, const float* points,
                       std::ptrdiff_t count, const float* labels,
                       const float* weights, const CosineGradient& gradient,
                       float* scratch);
};
REACHMON_DECLARE_KERNELS(CosineKernels, kCosineKernels)

}  // namespace reachmon::trainer
