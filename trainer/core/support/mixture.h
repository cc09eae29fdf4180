#pragma once

#include <vector>

#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// A cluster's mean and spread, for points in standard units.
struct Cluster {
  // |factor (point - center)| is the Mahalanobis distance. Upper triangular.
  Matrix factor;
  RowVector center;

  // Of each row.
  Vector Distances(const Matrix& points) const;
  // The log of the volume within distance 1, less that of the unit ball.
  double LogVolume() const;
};

// A label below `count` for each row, by k-means and then Gaussian clustering.
std::vector<int> LabelClusters(const Matrix& points, int count);

// The clusters of the labelled rows. A negative label leaves its row out, and a
// label with too few rows for a covariance gives no cluster, unless it is the
// only one.
std::vector<Cluster> FitClusters(const Matrix& points,
                                 const std::vector<int>& labels);

// From each row to its nearest cluster.
Vector NearestDistances(const std::vector<Cluster>& clusters,
                        const Matrix& points);

}  // namespace reachmon::trainer
