#include "trainer/core/support/support.h"

#include <algorithm>
#include <set>

#include "trainer/core/base/random.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/support/mixture.h"

namespace reachmon::trainer {
namespace {

constexpr Index kMostPoints = 6'000;
constexpr int kFolds = 4;

// The states within `radius` of one of the clusters.
struct Cover {
  std::vector<Cluster> clusters;
  double radius = 0;
};

struct Box {
  RowVector lower;
  RowVector upper;
};

// The data's range and a margin, which shrinks as the evidence grows. A few
// wild rows stretch it only so far.
Box FitBox(const Matrix& points, const Matrix& sample, double evidence) {
  const double margin = std::min(0.4, 0.03 + 1.5 / std::sqrt(evidence));
  const double tail = 0.003 / static_cast<double>(points.cols());
  Box box{points.colwise().minCoeff(), points.colwise().maxCoeff()};
  for (Index j = 0; j < points.cols(); ++j) {
    const double low = Quantile(sample.col(j), tail);
    const double high = Quantile(sample.col(j), 1 - tail);
    double& lower = box.lower[j];
    double& upper = box.upper[j];
    lower = std::max(lower, low - 0.25 * (high - low));
    upper = std::min(upper, high + 0.25 * (high - low));
    // A constant column's z is what rounding its origin left over, and is 0
    // for a float32 state.
    const double slack = upper > lower ? margin * (upper - lower)
                                       : std::max(1e-9, 2 * std::abs(upper));
    lower -= slack;
    upper += slack;
  }
  return box;
}

Cover FitCover(const Matrix& points, const std::vector<uint8_t>& folds,
               int count) {
  const std::vector<int> labels = LabelClusters(points, count);
  Vector held_out = Vector::Zero(points.rows());
  for (int fold = 0; fold < kFolds; ++fold) {
    std::vector<int> kept = labels;
    const std::vector<Index> rows = Fold(folds, fold).held_out;
    for (const Index row : rows) kept[row] = -1;
    if (rows.empty() || rows.size() == labels.size()) continue;
    held_out(rows) =
        NearestDistances(FitClusters(points, kept), points(rows, Eigen::all));
  }
  Cover cover{FitClusters(points, labels)};
  // Bounded data, such as a uniform box, is covered to its corners; data with
  // long tails loses its last half percent.
  const double quantile =
      std::max(Quantile(held_out, 0.995),
               Quantile(NearestDistances(cover.clusters, points), 0.995));
  cover.radius = std::max(1.0, 1.25 * quantile);
  return cover;
}

// The log of the volume of the cover within the box, up to a constant. Points
// are drawn in each ellipsoid, and weighed by how many ellipsoids hold them.
double LogVolume(const Cover& cover, const Box& box) {
  constexpr Index kDraws = 1'000;
  const Index size = box.lower.size();
  Rng rng(0);
  Matrix ball(kDraws, size);
  for (auto row : ball.rowwise()) {
    for (double& value : row) value = rng.Normal();
    row *=
        std::pow(rng.Uniform(), 1.0 / static_cast<double>(size)) / row.norm();
  }
  double volume = 0;
  for (const Cluster& cluster : cover.clusters) {
    Matrix points = cover.radius * cluster.factor.triangularView<Eigen::Upper>()
                                       .solve(ball.transpose())
                                       .transpose();
    points.rowwise() += cluster.center;
    Vector holders = Vector::Zero(kDraws);
    for (const Cluster& other : cover.clusters) {
      holders.array() +=
          (other.Distances(points).array() <= cover.radius).cast<double>();
    }
    double inside = 1;
    for (Index i = 0; i < kDraws; ++i) {
      const auto point = points.row(i).array();
      if ((point >= box.lower.array() && point <= box.upper.array()).all()) {
        inside += 1 / std::max(1.0, holders[i]);
      }
    }
    volume += inside * std::exp(cluster.LogVolume());
  }
  return std::log(volume) + static_cast<double>(size) * std::log(cover.radius);
}

// Each ellipsoid costs time on board, so more must earn their place.
Cover ChooseCover(const Matrix& points, const std::vector<uint8_t>& folds,
                  const Box& box, int most_clusters) {
  const double required_gain = 0.1 + 0.05 * static_cast<double>(points.cols());
  Cover best = FitCover(points, folds, 1);
  double least_volume = 0;
  for (int count = 2; count <= most_clusters; count *= 2) {
    if (points.rows() < 25 * count * points.cols()) break;
    if (count == 2) least_volume = LogVolume(best, box);
    Cover cover = FitCover(points, folds, count);
    const double volume = LogVolume(cover, box);
    if (volume < least_volume - required_gain) {
      best = std::move(cover);
      least_volume = volume;
    }
  }
  return best;
}

}  // namespace

schema::Support FitSupport(const Matrix& points,
                           const std::vector<int>& groups) {
  Rng rng(0);
  const std::vector<Index> rows =
      SampleIndices(points.rows(), kMostPoints, rng);
  const Matrix sample = points(rows, Eigen::all);

  const std::vector<int> sampled = Select(groups, rows);
  const std::vector<uint8_t> folds = AssignFolds(sampled, kFolds);
  // An episode is worth some independent points, but far fewer than its rows.
  const auto evidence = static_cast<double>(std::min<size_t>(
      points.rows(),
      25 * std::max<size_t>(
               kFolds, std::set<int>(sampled.begin(), sampled.end()).size())));
  const Box box = FitBox(points, sample, evidence);

  schema::Support support;
  support.mutable_lower()->Assign(box.lower.begin(), box.lower.end());
  support.mutable_upper()->Assign(box.upper.begin(), box.upper.end());

  const Standardizer standard(sample);
  Box standard_box{standard(box.lower), standard(box.upper)};
  for (Index j = 0; j < points.cols(); ++j) {
    if (standard.scale[j] > 0) continue;
    standard_box.lower[j] = -1;
    standard_box.upper[j] = 1;
  }
  const Index size = points.cols();
  const int most_clusters = size < 5 ? 8 : size <= 16 ? 4 : 1;
  const Cover cover =
      ChooseCover(standard(sample), folds, standard_box, most_clusters);
  for (const Cluster& cluster : cover.clusters) {
    schema::Support::Component& component = *support.add_components();
    for (Index i = 0; i < size; ++i) {
      component.add_center(static_cast<float>(
          standard.mean[i] + cluster.center[i] * standard.scale[i]));
      for (Index j = i; j < size; ++j) {
        component.add_factor(static_cast<float>(
            cluster.factor(i, j) * standard.inverse_scale[j] / cover.radius));
      }
    }
  }
  return support;
}

}  // namespace reachmon::trainer
