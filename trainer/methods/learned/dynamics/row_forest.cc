#include "trainer/methods/learned/dynamics/row_forest.h"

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
