#include "trainer/methods/learned/dynamics/row_forest.h"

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

}  // namespace reachmon::trainer
