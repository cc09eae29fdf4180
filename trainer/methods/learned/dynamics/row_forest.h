#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {

// Which rows of the data may stand for what happens at a point: the weights
// beta_i(z) of the centred embedding. They are the rows that share a leaf with
// it, and with no trees all of them.
class RowForest {
 public:
  struct Node {
    int coordinate = -1;  // Negative in a leaf.
    float threshold = 0;
    int below = 0;      // The child above the threshold follows it.
    int32_t begin = 0;  // A leaf's part of the tree's rows.
    int32_t end = 0;
  };
  // From the root. Some row must fall in each leaf.
  using Nodes = std::vector<Node>;

  RowForest() = default;
  // A point to a row.
  RowForest(const MatrixF& points, std::vector<Nodes> trees);

  bool is_uniform() const { return trees_.empty(); }

  // A row, with probability beta_i(point). The point's coordinates are `stride`
  // apart.
  Index Draw(const float* point, Index stride, Rng& rng) const {
    if (is_uniform()) return rng.Below(rows_);
    const Tree& tree = trees_[rng.Below(static_cast<Index>(trees_.size()))];
    const Node& leaf = tree.nodes[tree.LeafOf(point, stride)];
    return tree.rows[leaf.begin + rng.Below(leaf.end - leaf.begin)];
  }

  // The sum of beta_i(point) over the rows [first, last).
  double Share(const float* point, Index first, Index last) const;

 private:
  struct Tree {
    int LeafOf(const float* point, Index stride = 1) const {
      int at = 0;
      while (nodes[at].coordinate >= 0) {
        const Node& node = nodes[at];
        at = node.below +
             (point[node.coordinate * stride] > node.threshold ? 1 : 0);
      }
      return at;
    }
    void FillLeaves(const MatrixF& points);

    Nodes nodes;
    std::vector<int32_t> rows;  // Rising within each leaf.
  };

  Index rows_ = 0;
  std::vector<Tree> trees_;
};

}  // namespace reachmon::trainer
