#pragma once

#include <set>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {

// The order statistic nearest to `share`, from 0 for the least to 1.
double Quantile(Vector values, double share);

// Moves in what lies far beyond all but a hundredth of the values at each end.
Vector WithoutOutliers(const Vector& values);

// `count` of the indices below `size`, ascending and spread over the whole
// range, or all of them if there are no more.
std::vector<Index> SampleIndices(Index size, Index count, Rng& rng);

// `count` draws of an index, with chances in proportion to `weights`, spread
// evenly rather than independently. None if all are zero.
std::vector<Index> Resample(const VectorF& weights, Index count, Rng& rng);

// The map to standard units, (x - mean) * inverse_scale. A constant column has
// scale 0 and maps to 0.
struct Standardizer {
  Standardizer() = default;
  explicit Standardizer(const Matrix& rows);

  Matrix operator()(const Matrix& rows) const {
    return (rows.rowwise() - mean).array().rowwise() * inverse_scale.array();
  }

  RowVector mean;
  RowVector scale;
  RowVector inverse_scale;
};

// The values in one column of the `parts`, or none if there are over `most`.
std::set<double> FewValues(std::initializer_list<const Matrix*> parts,
                           Index column, size_t most);

}  // namespace reachmon::trainer
