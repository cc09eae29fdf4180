#pragma once

#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"
#include "trainer/methods/kernel/fourier_fit.h"

namespace reachmon::trainer {

// More directions than this cannot be learned from any practical sample.
inline constexpr Index kMostDirections = 32;

// The few directions along which projected states really vary.
struct Subspace {
  Index size() const { return to_units.matrix.cols(); }

  // To coordinates along those directions: of unit variance, or as far apart as
  // the z themselves.
  PointMap to_units;
  PointMap to_distances;
  // The share of the variance that they hold.
  double explained = 0;
  // A flat ellipsoid: as wide as the data along them, and as thin across them.
  schema::Support support;
};

// Keeps the principal components of `z` that stand out from the rest. States
// whose parts vary independently have none.
Subspace FindSubspace(const Matrix& z);

}  // namespace reachmon::trainer
