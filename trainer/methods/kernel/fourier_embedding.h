#pragma once

#include <cstdint>
#include <optional>

#include "trainer/core/numerics/dense.h"
#include "trainer/methods/kernel/embedding.h"

namespace reachmon::trainer {

// The embedding under D random Fourier features: G is (2 / D) Z Z' with
// Z_ij = cos(2 pi (w_j . z_i + b_j)). Every estimate is then one row of
// coefficients on the features, and so is the size of beta, which is its sum.
//
// A large ridge, such as the paper's, makes the system so well conditioned that
// a few conjugate-gradient steps solve it, at O(M D) each. Where they would
// cost more than a factorisation, it factorises: the D x D primal system when
// D < M, and otherwise the M x M dual. Z is never stored whole.
class FourierEmbedding : public Embedding {
 public:
  FourierEmbedding(const Matrix& points, double sigma, Index features,
                   uint64_t seed);

  absl::Status SetRidge(double ridge, int fits) override;
  absl::StatusOr<Vector> Fit(const Vector& values) override;
  Vector Evaluate(const Matrix& points,
                  const Vector& coefficients) const override;
  absl::StatusOr<Vector> WeightSizes(const Matrix& points) override;

  // Row j is w_j, then b_j, in turns.
  const MatrixF& waves() const { return waves_; }

  // The sum of beta.
  struct Denominator {
    Vector row;          // Its coefficients.
    double typical = 0;  // Its median at the samples.
    double least = 0;    // Below this it is lost in the features' own noise.
  };
  absl::StatusOr<Denominator> GetDenominator();

 private:
  bool IsPrimal() const { return waves_.rows() < samples_.rows(); }
  // 2 / D.
  double Scale() const { return 2 / static_cast<double>(waves_.rows()); }
  // Nothing if it does not converge within `max_iterations_`.
  std::optional<Vector> FitIteratively(const Vector& values) const;
  absl::Status Factorize();

  MatrixF samples_;  // Row i is z_i, then 1.
  MatrixF waves_;
  double ridge_ = 0;
  int max_iterations_ = 0;
  Matrix gram_;  // Lower triangle. Empty until Factorize() needs it.
  std::optional<Cholesky> factor_;
  std::optional<Denominator> denominator_;
};

}  // namespace reachmon::trainer
