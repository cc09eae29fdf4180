#include "trainer/methods/learned/dynamics/noise/category_forest.h"

#include <algorithm>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace forest = settings::forest;

// Rows with each coordinate replaced by the number of its cuts that lie below.
struct RankedRows {
  RankedRows(const MatrixF& points, const Categories& all, double dependence,
             Rng rng) {
    const std::vector<Index> rows =
        SampleIndices(points.rows(), settings::kMostRows, rng);
    const auto count = static_cast<Index>(rows.size());
    ranks.resize(points.cols(), count);
    for (Index j = 0; j < points.cols(); ++j) {
      std::vector<float>& own = cuts.emplace_back();
      for (const Index i : SampleIndices(
               count, std::max<Index>(16, forest::kCuts / all.cols()), rng))
        own.push_back(points(rows[i], j));
      std::sort(own.begin(), own.end());
      own.erase(std::unique(own.begin(), own.end()), own.end());
      for (Index i = 0; i < count; ++i) {
        ranks(j, i) = static_cast<uint16_t>(
            std::lower_bound(own.begin(), own.end(), points(rows[i], j)) -
            own.begin());
      }
    }
    categories = all(rows, Eigen::all);
    kinds = 1 + categories.maxCoeff();
    n_log_n.push_back(0);
    // Thinning a log leaves its rows less alike.
    worth = std::min(1.0, static_cast<double>(points.rows()) /
                              static_cast<double>(count) / dependence);
    for (Index n = 1; n <= count; ++n)
      n_log_n.push_back(worth * static_cast<double>(n) * std::log(n));
  }

  RowMatrix<uint16_t> ranks;  // A row for each coordinate.
  std::vector<std::vector<float>> cuts;
  Categories categories;
  int kinds = 0;
  double worth = 1;  // Of a row, beside an independent one.
  std::vector<double> n_log_n;
};

class CategoryTree {
 public:
  // Of about `share` of the rows.
  CategoryTree(const RankedRows& data, double share, Rng rng)
      : data_(data), rng_(rng), nodes_(1) {
    std::vector<Index> rows;
    for (Index i = 0; i < data.ranks.cols(); ++i) {
      if (rng_.Uniform() < share) rows.push_back(i);
    }
    Grow(0, rows, 0, 0);
  }

  const RowForest::Nodes& nodes() const { return nodes_; }

 private:
  // A row for each kind, and a column for each of the categories'.
  using Counts = Eigen::ArrayXXi;
  struct Split {
    double gain = -HUGE_VAL;  // In log score, beyond its cost.
    int coordinate = -1;
    Index cut = 0;
  };

  void Count(Index row, int* counts) const {
    for (const uint8_t kind : data_.categories.row(row)) {
      ++counts[kind];
      counts += data_.kinds;
    }
  }

  template <typename Column>
  double LogScore(const Column& counts) const {
    double score = -data_.n_log_n[counts.sum()];
    for (const int count : counts) score += data_.n_log_n[count];
    return score;
  }

  // Of those that could pay, alone or with further splits.
  Split BestSplit(const std::vector<Index>& rows) {
    Counts all = Counts::Zero(data_.kinds, data_.categories.cols());
    for (const Index row : rows) Count(row, all.data());
    const Eigen::ArrayXd kinds = (all > 0).cast<double>().colwise().sum();
    const Eigen::ArrayXd costs = forest::kSplitCost +
                                 std::log(data_.ranks.rows() * all.cols()) +
                                 2 * (kinds - 1);
    // A side needs rows enough to show so many kinds.
    const Eigen::ArrayXd least = 2 * (kinds - 1).square() / data_.worth;
    const Eigen::ArrayXd unsplit = Eigen::ArrayXd::NullaryExpr(
        all.cols(), [&](Index c) { return LogScore(all.col(c)); });
    Split best;
    for (int j = 0; j < data_.ranks.rows(); ++j) {
      Counts counts = Counts::Zero(
          all.size(), static_cast<Index>(data_.cuts[j].size()) + 1);
      for (const Index row : rows) Count(row, &counts(0, data_.ranks(j, row)));
      Counts below = 0 * all;
      Index last = -1;
      for (Index rank = 0; rank < counts.cols(); ++rank) {
        if (counts.col(rank).head(data_.kinds).sum() == 0) continue;
        const int lower = below.col(0).sum();
        const int smaller = std::min(lower, all.col(0).sum() - lower);
        for (Index c = 0; c < all.cols(); ++c) {
          if (smaller < least[c] || -unsplit[c] <= costs[c]) continue;
          const double gain = LogScore(below.col(c)) +
                              LogScore(all.col(c) - below.col(c)) - unsplit[c] -
                              costs[c];
          // The data cannot tell where in a gap the edge lies.
          if (gain > best.gain)
            best = {gain, j, last + rng_.Below(rank - last)};
        }
        below += Counts::Map(&counts(0, rank), all.rows(), all.cols());
        last = rank;
      }
    }
    return best;
  }

  // Returns what the subtree gains. `weak` counts the splits in a row above it
  // that did not pay for themselves.
  // NOLINTNEXTLINE(misc-no-recursion): kMostDepth bounds it.
  double Grow(int at, const std::vector<Index>& rows, int depth, int weak) {
    if (depth == forest::kMostDepth || weak > forest::kMostWeakSplits) return 0;
    const Split split = BestSplit(rows);
    if (split.coordinate < 0) return 0;
    std::vector<Index> sides[2];
    for (const Index row : rows)
      sides[data_.ranks(split.coordinate, row) > split.cut ? 1 : 0].push_back(
          row);
    const int below = static_cast<int>(nodes_.size());
    nodes_.resize(below + 2);
    double gain = split.gain;
    weak = gain > 0 ? 0 : weak + 1;
    for (int side = 0; side < 2; ++side)
      gain += Grow(below + side, sides[side], depth + 1, weak);
    if (gain <= 0) {
      nodes_.resize(below);
      return 0;
    }
    nodes_[at] = {split.coordinate, data_.cuts[split.coordinate][split.cut],
                  below};
    return gain;
  }

  const RankedRows& data_;
  Rng rng_;
  RowForest::Nodes nodes_;
};

}  // namespace

RowForest CategoryForest(const MatrixF& points, const Categories& categories,
                         double dependence, uint64_t seed) {
  if (points.rows() == 0) return {points, {}};
  const RankedRows data(points, categories, dependence, Rng(seed));
  const CategoryTree whole(data, 1, Rng(seed, 1));
  if (whole.nodes().size() == 1) return {points, {}};
  std::vector<RowForest::Nodes> trees(forest::kTrees, whole.nodes());
  ParallelFor(forest::kTrees - 1, [&](Index t) {
    const CategoryTree part(data, forest::kRowShare, Rng(seed, t + 2));
    if (part.nodes().size() > 1) trees[t] = part.nodes();
  });
  return {points, std::move(trees)};
}

}  // namespace reachmon::trainer
