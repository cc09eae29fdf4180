#include "trainer/methods/learned/dynamics/shock_forest.h"

#include <algorithm>
#include <array>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

constexpr Index kMostRows = 40'000;
constexpr int kCuts = 5;  // Thresholds tried for each coordinate.
constexpr int kBins = 6;
// The outer bins are narrow, since the tails decide safety.
constexpr std::array<double, kBins - 1> kBinEdges = {0.06, 0.25, 0.5, 0.75,
                                                     0.94};
constexpr Index kMostCorrelated = 6;

using Histogram = std::array<int, kBins>;
using Bins = RowMatrix<uint8_t>;

// The bin of each shock, and of each product of two, which shows correlation.
Bins BinShocks(const MatrixF& shocks) {
  std::vector<Vector> columns;
  for (Index j = 0; j < shocks.cols(); ++j) {
    if (shocks.col(j).minCoeff() == shocks.col(j).maxCoeff()) continue;
    const Vector column = shocks.col(j).cast<double>();
    columns.emplace_back(column.array() - Quantile(column, 0.5));
  }
  const auto plain = static_cast<Index>(columns.size());
  for (Index a = 0; a < plain && plain <= kMostCorrelated; ++a) {
    for (Index b = 0; b < a; ++b) {
      columns.push_back(columns[a].cwiseProduct(columns[b]).eval());
    }
  }
  Bins bins = Bins::Zero(shocks.rows(), static_cast<Index>(columns.size()));
  for (Index j = 0; j < bins.cols(); ++j) {
    for (const double share : kBinEdges) {
      bins.col(j).array() +=
          (columns[j].array() > Quantile(columns[j], share)).cast<uint8_t>();
    }
  }
  return bins;
}

double LogLikelihood(const Histogram& counts) {
  double total = 0;
  double sum = 0;
  for (const int count : counts) {
    total += count;
    if (count > 0) sum += count * std::log(count);
  }
  return total > 0 ? sum - total * std::log(total) : 0;
}

class Grower {
 public:
  using Node = RowForest::Node;

  Grower(const MatrixF& points, const Bins& bins, double dependence, Rng rng)
      : points_(points),
        bins_(bins),
        least_leaf_(static_cast<size_t>(60 * dependence)),
        // Chance gives half a chi-square with kBins - 1 degrees of freedom. The
        // best of all the splits tried passes this about once in 100 times.
        required_gain_(dependence *
                       (9.5 + 1.15 * std::log(points.cols() * bins.cols()))),
        rng_(rng) {}

  RowForest::Nodes Grow() {
    std::vector<std::vector<Index>> members = {
        SampleIndices(points_.rows(), points_.rows(), rng_)};
    RowForest::Nodes tree(1);
    for (size_t at = 0; at < tree.size(); ++at) {
      const std::vector<Index> rows = std::move(members[at]);
      Node node = BestSplit(rows);
      if (node.coordinate < 0) continue;
      node.below = static_cast<int>(tree.size());
      tree[at] = node;
      tree.resize(node.below + 2);
      members.resize(node.below + 2);
      for (const Index row : rows) {
        const bool above = points_(row, node.coordinate) > node.threshold;
        members[node.below + (above ? 1 : 0)].push_back(row);
      }
    }
    return tree;
  }

 private:
  Node BestSplit(const std::vector<Index>& rows) {
    Node best;
    if (rows.size() < 2 * least_leaf_) return best;
    double best_gain = required_gain_;
    for (int j = 0; j < points_.cols(); ++j) {
      std::array<float, kCuts> cuts;
      for (float& cut : cuts) {
        cut = points_(rows[rng_.Below(static_cast<Index>(rows.size()))], j);
      }
      std::sort(cuts.begin(), cuts.end());
      const std::array<double, kCuts> gains = Gains(rows, j, cuts);
      for (int c = 0; c < kCuts; ++c) {
        if (gains[c] <= best_gain) continue;
        best_gain = gains[c];
        best.coordinate = j;
        best.threshold = cuts[c];
      }
    }
    return best;
  }

  // For each cut, the gain in log score of the column that gains most.
  std::array<double, kCuts> Gains(const std::vector<Index>& rows,
                                  int coordinate,
                                  const std::array<float, kCuts>& cuts) const {
    // Entry c counts the rows at or below cut c, and the last counts all.
    std::vector<std::array<Histogram, kCuts + 1>> counts(bins_.cols());
    std::array<size_t, kCuts + 1> sizes = {};
    for (const Index row : rows) {
      int slab = 0;
      for (const float cut : cuts)
        slab += points_(row, coordinate) > cut ? 1 : 0;
      ++sizes[slab];
      for (Index k = 0; k < bins_.cols(); ++k) ++counts[k][slab][bins_(row, k)];
    }
    for (int c = 0; c < kCuts; ++c) {
      sizes[c + 1] += sizes[c];
      for (auto& column : counts) {
        for (int b = 0; b < kBins; ++b) column[c + 1][b] += column[c][b];
      }
    }
    std::array<double, kCuts> gains = {};
    for (int c = 0; c < kCuts; ++c) {
      if (std::min(sizes[c], rows.size() - sizes[c]) < least_leaf_) continue;
      for (const auto& column : counts) {
        Histogram above = column[kCuts];
        for (int b = 0; b < kBins; ++b) above[b] -= column[c][b];
        gains[c] =
            std::max(gains[c], LogLikelihood(column[c]) + LogLikelihood(above) -
                                   LogLikelihood(column[kCuts]));
      }
    }
    return gains;
  }

  const MatrixF& points_;
  const Bins& bins_;
  const size_t least_leaf_;
  const double required_gain_;
  Rng rng_;
};

}  // namespace

RowForest ShockForest(const MatrixF& points, const MatrixF& shocks,
                      double dependence, uint64_t seed) {
  Rng rng(seed);
  const std::vector<Index> sample =
      SampleIndices(points.rows(), kMostRows, rng);
  const MatrixF sample_points = points(sample, Eigen::all);
  const Bins bins = BinShocks(shocks(sample, Eigen::all));
  if (bins.cols() == 0) return {points, {}};
  // Thinning a log leaves its rows less alike.
  dependence = std::max(1.0, dependence * static_cast<double>(sample.size()) /
                                 static_cast<double>(points.rows()));
  std::vector<RowForest::Nodes> trees(settings::forest::kTrees);
  ParallelFor(settings::forest::kTrees, [&](Index t) {
    trees[t] = Grower(sample_points, bins, dependence, Rng(seed, t + 1)).Grow();
  });
  const auto splits =
      std::count_if(trees.begin(), trees.end(),
                    [](const auto& tree) { return tree.size() > 1; });
  if (splits <= 1) trees.clear();
  return {points, std::move(trees)};
}

}  // namespace reachmon::trainer
