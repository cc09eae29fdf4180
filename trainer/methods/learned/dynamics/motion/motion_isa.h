#pragma once

#include <cstdint>

#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

// The product of three rows of a table of factors, whose row 0 is all ones.
struct Term {
  int16_t factors[3];
};

// Each works on rows of kLanes.
struct MotionKernels {
  // out = (state - center) * scale.
  void (*standardize)(const double* state, double center, double scale,
                      float* out);
  // out = max(0, sign * (in - knot)).
  void (*hinge)(const float* in, float sign, float knot, float* out);
  // A smooth step from -1 to 1, over `width` to each side of the knot.
  void (*step)(const float* in, float width, float knot, float* out);
  void (*sum_terms)(const Term* terms, const float* coefficients, int count,
                    const float* table, float* out);
  // Replaces each value by the exponential of it, clamped to [least, most].
  void (*spread)(float least, float most, float* values);
  // state += offset + unit * (center + spread * shock).
  void (*move)(double offset, double unit, const float* center,
               const float* spread, const float* shock, double* state);
  // out = the sum of the squares of `rows` rows.
  void (*squared_norm)(const float* in, int rows, float* out);
  // Zeroes `inside` wherever a row of `in` is not between its bounds.
  void (*keep_within)(const float* in, int rows, const float* lower,
                      const float* upper, float* inside);
};
REACHMON_DECLARE_KERNELS(MotionKernels, kMotionKernels)

}  // namespace reachmon::trainer
