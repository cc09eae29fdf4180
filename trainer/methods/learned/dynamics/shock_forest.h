#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {

// Which recorded shocks may stand for the noise at a point: the weights
// beta_i(z) of the centred embedding.
//
// Each tree splits the points only where the shocks' histograms on the two
// sides differ by more than chance, under the log score. So noise that is the
// same everywhere pools every shock, and noise whose shape or correlation
// depends on the state draws from the neighbours that share it.
class ShockForest {
 public:
  ShockForest() = default;
  // One transition to a row. `dependence` is how many neighbouring rows carry
  // about one row's worth of information.
  ShockForest(const MatrixF& points, const MatrixF& shocks, double dependence,
              uint64_t seed);

  bool is_uniform() const { return trees_.empty(); }

  // A row, with probability beta_i(point). The point's coordinates are `stride`
  // apart.
  Index Draw(const float* point, Index stride, Rng& rng) const {
    if (is_uniform()) return rng.Below(rows_);
    const Tree& tree = trees_[rng.Below(static_cast<Index>(trees_.size()))];
    const Node& leaf = tree.nodes[tree.LeafOf(point, stride)];
    return tree.rows[leaf.begin + rng.Below(leaf.end - leaf.begin)];
  }

 private:
  struct Node {
    int coordinate = -1;  // Negative in a leaf.
    float threshold = 0;
    int below = 0;      // The child above the threshold follows it.
    int32_t begin = 0;  // A leaf's part of `rows`.
    int32_t end = 0;
  };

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

    std::vector<Node> nodes;
    std::vector<int32_t> rows;
  };
  class Grower;

  Index rows_ = 0;
  std::vector<Tree> trees_;
};

}  // namespace reachmon::trainer
