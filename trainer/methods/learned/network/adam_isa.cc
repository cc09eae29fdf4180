#include "trainer/methods/learned/network/adam_isa.h"

namespace reachmon::trainer::REACHMON_ISA {
namespace {

void Add(const float* __restrict from, std::ptrdiff_t count,
         float* __restrict to) {
  for (std::ptrdiff_t i = 0; i < count; ++i) to[i] += from[i];
}

void Step(AdamStep step, std::ptrdiff_t count, float* __restrict gradient,
          float* __restrict mean, float* __restrict square,
          float* __restrict weights) {
  // Both keep an idle weight's means clear of slow denormal numbers.
  constexpr float kLeastMean = 1e-25F;
  constexpr float kLeastSquare = 1e-18F;
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const float g = step.scale * gradient[i] + step.decay * weights[i];
    gradient[i] = 0;
    mean[i] += (1 - kGradientMemory) * (g + kLeastMean - mean[i]);
    square[i] += (1 - kSquareMemory) * (g * g + kLeastSquare - square[i]);
    weights[i] -= step.rate * mean[i] / __builtin_sqrtf(square[i]);
  }
}

}  // namespace

const AdamKernels kAdamKernels = {Add, Step};

}  // namespace reachmon::trainer::REACHMON_ISA
