#pragma once

#include "trainer/core/base/matrix.h"
#include "trainer/core/numerics/dense.h"

// These functions concern the table T(i, j) = cos(2 pi a.row(i) . b.row(j)). A
// point (z, 1) and a wave (frequency, phase) can stand on either side, so one
// kernel multiplies by the feature matrix and by its transpose.
namespace reachmon::trainer {

MatrixF CosineTable(const ConstViewF& a, const ConstViewF& b);

// T weights. Making each entry anew is faster than fetching it from memory.
Vector CosineSums(const MatrixF& a, const MatrixF& b, const Vector& weights);

struct RoundTrip {
  Vector there;  // T weights.
  Vector back;   // T' T weights.
};

// For a short `b` it makes each entry once, and keeps it in the cache.
RoundTrip CosineRoundTrip(const MatrixF& a, const MatrixF& b,
                          const Vector& weights);

}  // namespace reachmon::trainer
