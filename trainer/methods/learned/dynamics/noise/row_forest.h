#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"
#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

// Which rows of the data may stand for what happens at a point: the weights
// beta_i(z) of the centred embedding. They are the rows that share a leaf with
// it, and with no trees all of them.
class RowForest {
 public:
  struct Node {
    int coordinate = -1;  // -1 in a leaf.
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

  // A row, with probability beta_i(point).
  Index Draw(const float* point, Rng& rng) const;
  // The same for each of a block of points.
  void Draw(const Panel& points, Rng& rng, int32_t* rows) const;

  // The sum of beta_i(point) over the rows [first, last).
  double Share(const float* point, Index first, Index last) const;

 private:
  struct Tree {
    int LeafOf(const float* point) const {
      int at = 0;
      while (nodes[at].coordinate >= 0) {
        const Node& node = nodes[at];
        at = node.below + (point[node.coordinate] > node.threshold ? 1 : 0);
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
