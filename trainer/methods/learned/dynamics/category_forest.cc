#include "trainer/methods/learned/dynamics/category_forest.h"

#include <algorithm>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace forest = settings::forest;

// Rows with each coordinate replaced by the number of its cuts that lie below.
struct RankedRows {
  RankedRows(const MatrixF& points, const std::vector<uint8_t>& all, Rng rng) {
    const std::vector<Index> rows =
        SampleIndices(points.rows(), forest::kMostCategoryRows, rng);
    const auto count = static_cast<Index>(rows.size());
    ranks.resize(points.cols(), count);
    for (Index j = 0; j < points.cols(); ++j) {
      std::vector<float>& own = cuts.emplace_back();
      for (const Index i : SampleIndices(count, forest::kCategoryCuts, rng))
        own.push_back(points(rows[i], j));
      std::sort(own.begin(), own.end());
      own.erase(std::unique(own.begin(), own.end()), own.end());
      for (Index i = 0; i < count; ++i) {
        ranks(j, i) = static_cast<uint16_t>(
            std::lower_bound(own.begin(), own.end(), points(rows[i], j)) -
            own.begin());
      }
    }
    n_log_n.push_back(0);
    for (const Index row : rows) {
      categories.push_back(all[row]);
      const auto n = static_cast<double>(categories.size());
      n_log_n.push_back(n * std::log(n));
    }
    kinds = 1 + *std::max_element(all.begin(), all.end());
  }

  RowMatrix<uint16_t> ranks;  // A row for each coordinate.
  std::vector<std::vector<float>> cuts;
  std::vector<uint8_t> categories;
  int kinds = 0;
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
  using Counts = Eigen::ArrayXi;
  struct Split {
    double gain = 0;  // In log score.
    int coordinate = -1;
    Index cut = 0;
  };

  double LogScore(const Counts& counts) const {
    double score = -data_.n_log_n[counts.sum()];
    for (const int count : counts) score += data_.n_log_n[count];
    return score;
  }

  Split BestSplit(const std::vector<Index>& rows, const Counts& all) {
    Split best;
    const double unsplit = LogScore(all);
    Counts below;
    Counts above;
    for (int j = 0; j < data_.ranks.rows(); ++j) {
      Eigen::ArrayXXi counts = Eigen::ArrayXXi::Zero(
          data_.kinds, static_cast<Index>(data_.cuts[j].size()) + 1);
      for (const Index row : rows)
        ++counts(data_.categories[row], data_.ranks(j, row));
      below.setZero(data_.kinds);
      Index last = -1;
      for (Index rank = 0; rank < counts.cols(); ++rank) {
        if (counts.col(rank).sum() == 0) continue;
        above = all - below;
        const double gain = LogScore(below) + LogScore(above) - unsplit;
        // The data cannot tell where in a gap the edge lies.
        if (last >= 0 && gain > best.gain)
          best = {gain, j, last + rng_.Below(rank - last)};
        below += counts.col(rank);
        last = rank;
      }
    }
    return best;
  }

  // Returns what the subtree gains beyond its cost. `weak` counts the splits in
  // a row above it that did not pay for themselves.
  // NOLINTNEXTLINE(misc-no-recursion): kMostDepth bounds it.
  double Grow(int at, const std::vector<Index>& rows, int depth, int weak) {
    Counts all = Counts::Zero(data_.kinds);
    for (const Index row : rows) ++all[data_.categories[row]];
    const double cost = forest::kSplitCost + std::log(data_.ranks.rows()) +
                        static_cast<double>((all > 0).count());
    if (-LogScore(all) <= cost || depth == forest::kMostDepth ||
        weak > forest::kMostWeakSplits)
      return 0;
    const Split split = BestSplit(rows, all);
    if (split.coordinate < 0) return 0;
    std::vector<Index> sides[2];
    for (const Index row : rows)
      sides[data_.ranks(split.coordinate, row) > split.cut ? 1 : 0].push_back(
          row);
    const int below = static_cast<int>(nodes_.size());
    nodes_.resize(below + 2);
    double gain = split.gain - cost;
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

RowForest CategoryForest(const MatrixF& points,
                         const std::vector<uint8_t>& categories,
                         uint64_t seed) {
  if (std::all_of(categories.begin(), categories.end(),
                  [&](uint8_t category) { return category == categories[0]; }))
    return {points, {}};
  const RankedRows data(points, categories, Rng(seed));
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
