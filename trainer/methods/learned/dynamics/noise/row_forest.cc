#include "trainer/methods/learned/dynamics/noise/row_forest.h"

#include <algorithm>
#include <utility>

#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

void RowForest::Tree::FillLeaves(const MatrixF& points) {
  for (Index i = 0; i < points.rows(); ++i) {
    ++nodes[LeafOf(points.row(i).data())].end;
  }
  int32_t filled = 0;
  for (Node& node : nodes) {
    node.begin = filled;
    filled += std::exchange(node.end, filled);
  }
  rows.resize(filled);
  for (int32_t i = 0; i < points.rows(); ++i) {
    rows[nodes[LeafOf(points.row(i).data())].end++] = i;
  }
}

RowForest::RowForest(const MatrixF& points, std::vector<Nodes> trees)
    : rows_(points.rows()), trees_(trees.size()) {
  ParallelFor(static_cast<Index>(trees.size()), [&](Index t) {
    trees_[t].nodes = std::move(trees[t]);
    trees_[t].FillLeaves(points);
  });
}

Index RowForest::Draw(const float* point, Rng& rng) const {
  if (is_uniform()) return rng.Below(rows_);
  const Tree& tree = trees_[rng.Below(static_cast<Index>(trees_.size()))];
  const Node& leaf = tree.nodes[tree.LeafOf(point)];
  return tree.rows[leaf.begin + rng.Below(leaf.end - leaf.begin)];
}

// The lanes go down one tree together, since a branch for each would mostly be
// mispredicted.
void RowForest::Draw(const Panel& points, Rng& rng, int32_t* rows) const {
  // The product of integers is a faster Rng::Below().
  const auto below = [&](uint64_t count) {
    return static_cast<int32_t>((rng() >> 32) * count >> 32);
  };
  if (is_uniform()) {
    for (int l = 0; l < kLanes; ++l) rows[l] = below(rows_);
    return;
  }
  const Tree& tree = trees_[below(trees_.size())];
  int at[kLanes] = {};
  for (int moved = 1; moved != 0;) {
    moved = 0;
    for (int l = 0; l < kLanes; ++l) {
      const Node& node = tree.nodes[at[l]];
      const int inner = node.coordinate >= 0 ? 1 : 0;
      const int above = points[1 + node.coordinate][l] > node.threshold ? 1 : 0;
      at[l] += inner * (node.below + above - at[l]);
      moved |= inner;
    }
  }
  for (int l = 0; l < kLanes; ++l) {
    const Node& leaf = tree.nodes[at[l]];
    rows[l] = tree.rows[leaf.begin + below(leaf.end - leaf.begin)];
  }
}

double RowForest::Share(const float* point, Index first, Index last) const {
  if (is_uniform())
    return static_cast<double>(last - first) / static_cast<double>(rows_);
  double sum = 0;
  for (const Tree& tree : trees_) {
    const Node& leaf = tree.nodes[tree.LeafOf(point)];
    const auto begin = tree.rows.begin() + leaf.begin;
    const auto end = tree.rows.begin() + leaf.end;
    sum += static_cast<double>(std::lower_bound(begin, end, last) -
                               std::lower_bound(begin, end, first)) /
           (leaf.end - leaf.begin);
  }
  return sum / static_cast<double>(trees_.size());
}

}  // namespace reachmon::trainer
