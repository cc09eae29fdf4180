#pragma once

#include <cstddef>

#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

// How much of Adam's two running means each step keeps.
inline constexpr float kGradientMemory = 0.9F;
inline constexpr float kSquareMemory = 0.99F;

struct AdamStep {
  float rate;   // With the correction for the means' zero start.
  float scale;  // Of the gradient.
  float decay;  // Adds decay * weight to the scaled gradient.
};

struct AdamKernels {
  void (*add)(const float* from, std::ptrdiff_t count, float* to);
  // Moves `count` weights, and zeroes their gradient.
  void (*step)(AdamStep step, std::ptrdiff_t count, float* gradient,
               float* mean, float* square, float* weights);
};
REACHMON_DECLARE_KERNELS(AdamKernels, kAdamKernels)

}  // namespace reachmon::trainer
