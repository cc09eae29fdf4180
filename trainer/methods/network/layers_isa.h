#pragma once

#include <cstddef>

#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

// Examples and paths go through the kernels in blocks of this many: a row for
// each quantity, and a lane for each example.
inline constexpr int kLanes = 128;
// Any other row is padded with zeros to a multiple of this many floats.
inline constexpr int kPadding = 16;

// A small matrix, or its transpose: entry (i, k) is at i * row_step + k *
// depth_step.
struct Scalars {
  const float* data;
  std::ptrdiff_t row_step;
  std::ptrdiff_t depth_step;
};

// The risks of one head at one block. Each float* but `gains` has rows of
// kLanes.
struct RiskBlock {
  int risks;
  // Risk k's gain is gains[k * stride], and its tail is the float after that.
  const float* gains;
  std::ptrdiff_t stride;
  float tail_unit;
  const float* shared;  // The coefficients times the features.
  float* scores;        // In: the linear part. Out: the whole score.
  float* own_odds;      // Out: of each risk alone.
  float* odds;          // Out: one row, the odds of failure.
};

struct RiskLoss {
  const float* labels;  // The chance of failure.
  const float* weights;
  // The weight of the relative error, which fades below `least_risk`. A label
  // counts as at most `most_ratio` times the prediction.
  float relative;
  float least_risk;
  float most_ratio;
};

struct AdamStep {
  float gradient_memory;
  float square_memory;
  float rate;  // With the correction for the means' zero start.
};

struct LayerKernels {
  // out = a b, where the rows of b and out have `width` floats.
  void (*multiply)(Scalars a, int rows, int depth, const float* b, int width,
                   float* out);
  // out += a b', where the rows of a and b have `width` floats.
  void (*add_dots)(const float* a, int a_rows, const float* b, int b_rows,
                   int width, float* out, int out_stride);
  // out = out_share * out + in_share * in.
  void (*blend)(const float* in, float in_share, std::ptrdiff_t count,
                float out_share, float* out);
  // out *= in.
  void (*modulate)(const float* in, std::ptrdiff_t count, float* out);

  // Both replace `values` by a function of them, and write its slope unless
  // `slopes` is null: the cosine of radians, and a ramp whose corner is rounded
  // by a parabola over [-1, 1].
  void (*cosine)(float* values, std::ptrdiff_t count, float* slopes);
  void (*ramp)(float* values, std::ptrdiff_t count, float* slopes);

  void (*risks)(const RiskBlock& block);
  // The loss's slope in the log of each lane's chance of success.
  void (*pulls)(const float* odds, const RiskLoss& loss, float* pulls);
  // After risks(): replaces the scores by the loss's slope in them, and adds
  // its slope in `shared`, and in the gains and tails, which lie as in the
  // block.
  void (*risk_gradient)(const RiskBlock& block, const float* pulls,
                        float* in_shared, float* in_gains);

  // Updates the two running means, and replaces `gradient` by Adam's step.
  void (*adam)(AdamStep step, std::ptrdiff_t count, float* gradient,
               float* mean, float* square);
};
REACHMON_DECLARE_KERNELS(LayerKernels, kLayerKernels)

}  // namespace reachmon::trainer
