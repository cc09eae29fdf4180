#pragma once

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {

// What to regress on beside the linear terms: random cosines, with a ridge
// penalty on their coefficients.
struct Basis {
  bool empty() const { return frequencies.cols() == 0; }

  // (size + 1) x features, in radians per standard unit, with the phases last.
  Matrix frequencies;
  double ridge = 0;
};

// Rows of (1, x, cosines of x).
Matrix DesignMatrix(const Matrix& frequencies,
                    const Eigen::Ref<const MatrixF>& points);

// The ridge penalty of each column of the design matrix.
Vector Penalties(Index size, Index features, double ridge);

// `features` frequencies of a kernel with the given inverse bandwidths. It is
// Gaussian, or with `rough` a Matern kernel, which can follow kinks.
Matrix DrawFrequencies(const Vector& inverse_bandwidths, int features,
                       bool rough, Rng& rng);

struct Bandwidths {
  Vector inverse;  // One for each coordinate.
  // The best-fitting cosines of those tried; none if linear terms suffice.
  Basis basis;
};

// Finds how fast `targets` varies along each coordinate, by maximising the
// marginal likelihood of a Gaussian process in `features` random cosines. Row i
// has noise variance in proportion to 1 / weights[i].
Bandwidths SearchBandwidths(const MatrixF& points, const Vector& targets,
                            const Vector& weights, int features, Rng& rng);

}  // namespace reachmon::trainer
