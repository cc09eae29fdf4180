#pragma once

#include <optional>

#include "trainer/core/numerics/dense.h"
#include "trainer/methods/kernel/embedding.h"

namespace reachmon::trainer {

// The exact embedding, in O(M^3) time and O(M^2) memory. As in the code of the
// paper's authors, the size of beta is the sum of its absolute values.
class KernelEmbedding : public Embedding {
 public:
  KernelEmbedding(const Matrix& points, double sigma);

  absl::Status SetRidge(double ridge, int fits) override;
  absl::StatusOr<Vector> Fit(const Vector& values) override;
  Vector Evaluate(const Matrix& points,
                  const Vector& coefficients) const override;
  absl::StatusOr<Vector> WeightSizes(const Matrix& points) override;

 private:
  // k(z)' for each row z.
  Matrix Kernel(const ConstView& points) const;

  double sigma_;
  Matrix samples_;  // In units of sigma.
  RowVector half_squares_;
  Matrix gram_;
  std::optional<Cholesky> factor_;
  Matrix inverse_;  // Empty until WeightSizes() needs it.
};

}  // namespace reachmon::trainer
