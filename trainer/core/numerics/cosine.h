#pragma once

#include "trainer/core/base/matrix.h"
#include "trainer/core/numerics/cosine_isa.h"

namespace reachmon::trainer {

// s = coefficients cos(2 pi frequencies' (x, 1)) + intercepts, in float32 and
// laid out for the vector kernels. Its methods run on the caller's thread.
struct CosineSum {
  CosineSum() = default;
  // `radians` is (size + 1) x features, with the phases last. `weights` is
  // heads x features. The intercepts start at zero.
  CosineSum(const Eigen::Ref<const Matrix>& radians,
            const Eigen::Ref<const Matrix>& weights);

  bool empty() const { return features == 0; }

  // Of `heads` heads from `first_head`. It points into this object.
  CosineLayer Layer(int first_head, int heads) const;

  // Writes `heads` sums for each of `count` points.
  void Evaluate(const float* points, Index count, int first_head, int heads,
                float* sums) const;

  // The matrices are padded with zeros past this many columns.
  int features = 0;
  MatrixF frequencies;  // In turns.
  MatrixF coefficients;
  VectorF intercepts;
};

// cos(frequencies' (x, 1)) for each row x, and the sines too if asked for, with
// `frequencies` in radians and the phases last.
MatrixF CosineFeatures(const Matrix& frequencies,
                       const Eigen::Ref<const MatrixF>& points,
                       MatrixF* sines = nullptr);

// At least `size` floats, aligned to a cache line, that belong to this thread
// until its next call.
float* ThreadScratch(Index size);

}  // namespace reachmon::trainer
