#pragma once

#include "absl/status/statusor.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// A conditional distribution embedding over M sampled points z_i, each a state
// and perhaps an input, with the Gaussian kernel k. For a function with values
// v at the samples' next states, its expectation at z is estimated as
//
//   v' beta(z),   beta(z) = inverse(G + ridge I) k(z),   G_ij = k(z_i, z_j)
//
// where the ridge is the paper's lambda M. Normalising divides that by the size
// of beta(z), without which a large ridge shrinks every estimate towards zero.
class Embedding {
 public:
  virtual ~Embedding() = default;

  // Call it before anything else. `fits` says how many calls to Fit() follow.
  virtual absl::Status SetRidge(double ridge, int fits) = 0;

  // The coefficients with which Evaluate() gives v' beta(z).
  virtual absl::StatusOr<Vector> Fit(const Vector& values) = 0;

  virtual Vector Evaluate(const Matrix& points,
                          const Vector& coefficients) const = 0;

  // The size of beta at each point, or 0 where it is too small to divide by.
  virtual absl::StatusOr<Vector> WeightSizes(const Matrix& points) = 0;
};

inline absl::Status SingularSystem() {
  return absl::InvalidArgumentError(
      "the kernel matrix is singular to working precision; raise lambda");
}

}  // namespace reachmon::trainer
