#include "trainer/core/support/mixture.h"

#include <algorithm>
#include <limits>

#include "trainer/core/numerics/dense.h"

namespace reachmon::trainer {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The least variance in any direction. Columns that move together exactly then
// still give an ellipsoid that float32 can test.
constexpr double kVarianceFloor = 1e-4;

Cluster FitCluster(Matrix rows) {
  Cluster cluster;
  cluster.center = rows.colwise().mean();
  rows.rowwise() -= cluster.center;
  Matrix covariance = Gram(rows) / static_cast<double>(rows.rows());
  covariance.diagonal().array() += kVarianceFloor;
  const Matrix precision = Cholesky::Factor(covariance)->Inverse();
  cluster.factor = Cholesky::Factor(precision)->lower().transpose();
  return cluster;
}

// Gives each row the label of least cost.
template <typename Cost>
void Relabel(int count, Cost cost, std::vector<int>& labels) {
  Vector least = Vector::Constant(static_cast<Index>(labels.size()), kInfinity);
  for (int k = 0; k < count; ++k) {
    const Vector costs = cost(k);
    for (Index i = 0; i < costs.size(); ++i) {
      if (costs[i] >= least[i]) continue;
      least[i] = costs[i];
      labels[i] = k;
    }
  }
}

}  // namespace

Vector Cluster::Distances(const Matrix& points) const {
  return Product(points.rowwise() - center, factor, Form::kSecondTransposed)
      .rowwise()
      .norm();
}

double Cluster::LogVolume() const {
  return -factor.diagonal().array().log().sum();
}

std::vector<int> LabelClusters(const Matrix& points, int count) {
  constexpr int kRounds = 8;
  std::vector<int> labels(points.rows());
  if (count == 1) return labels;

  // Each centre starts at the row farthest from those before it.
  Matrix centers(count, points.cols());
  const auto distances = [&](int k) -> Vector {
    return (points.rowwise() - centers.row(k)).rowwise().squaredNorm();
  };
  Vector nearest = Vector::Constant(points.rows(), kInfinity);
  for (int k = 0; k < count; ++k) {
    Index farthest = 0;
    nearest.maxCoeff(&farthest);
    centers.row(k) = points.row(farthest);
    nearest = nearest.cwiseMin(distances(k));
  }
  for (int round = 0; round < kRounds; ++round) {
    Relabel(count, distances, labels);
    Vector sizes = Vector::Zero(count);
    for (Index i = 0; i < points.rows(); ++i) {
      auto center = centers.row(labels[i]);
      center += (points.row(i) - center) / ++sizes[labels[i]];
    }
  }
  for (int round = 0; round < kRounds; ++round) {
    const std::vector<Cluster> clusters = FitClusters(points, labels);
    Relabel(
        static_cast<int>(clusters.size()),
        [&](int k) -> Vector {
          return clusters[k].Distances(points).array().square() / 2 +
                 clusters[k].LogVolume();
        },
        labels);
  }
  return labels;
}

std::vector<Cluster> FitClusters(const Matrix& points,
                                 const std::vector<int>& labels) {
  std::vector<std::vector<Index>> members(
      1 + *std::max_element(labels.begin(), labels.end()));
  for (Index i = 0; i < points.rows(); ++i) {
    if (labels[i] >= 0) members[labels[i]].push_back(i);
  }
  std::vector<Cluster> clusters;
  for (const std::vector<Index>& rows : members) {
    if (members.size() == 1 ||
        static_cast<Index>(rows.size()) > 3 * points.cols()) {
      clusters.push_back(FitCluster(points(rows, Eigen::all)));
    }
  }
  return clusters;
}

Vector NearestDistances(const std::vector<Cluster>& clusters,
                        const Matrix& points) {
  Vector nearest = Vector::Constant(points.rows(), kInfinity);
  for (const Cluster& cluster : clusters) {
    nearest = nearest.cwiseMin(cluster.Distances(points));
  }
  return nearest;
}

}  // namespace reachmon::trainer
