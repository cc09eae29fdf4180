#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/methods/learned/dynamics/row_forest.h"
#include "trainer/methods/learned/dynamics/shock_shape.h"
#include "trainer/methods/learned/network/panel.h"

namespace reachmon::trainer {

// Draws the recorded shocks again: from similar states where their shape
// depends on the state, and else from one pool. Jumps that belong to one place
// happen there, and only there. Where shocks linger, as gusts do, each keeps
// its share of the last, and what is new in them is replayed in runs.
//
// The data and the folds must outlive it.
class Noise {
 public:
  // A point and a shock for each row of the data, and a shock for each of its
  // rare transitions. With inputs, paths follow another policy than the data
  // did, under which a state no longer tells what gust brought the vehicle
  // there.
  Noise(const Dataset& data, const std::vector<uint8_t>& folds,
        const MatrixF& points, MatrixF shocks, MatrixF rare_shocks,
        bool has_inputs, uint64_t seed);

  bool depends_on_state() const {
    return !forest_.is_uniform() || !jumps_.is_uniform();
  }
  bool lingers() const { return persistence_ > 0; }
  // Of each state's successive shocks.
  const Eigen::RowVectorXf& correlations() const { return correlations_; }
  // How many neighbouring rows are worth one that is independent.
  double dependence() const { return dependence_; }
  bool is_pooled() const { return !depends_on_state() && !lingers(); }
  const ShockShape& shape() const { return shape_; }
  const MatrixF& shocks() const { return shocks_; }
  const MatrixF& rare_shocks() const { return rare_shocks_; }
  // How many of shocks() each of those is worth.
  double rare_weight() const { return rare_ ? rare_->weight : 0; }
  // Whether a row of shocks() is one of those too.
  bool IsRare(Index row) const {
    return rare_ &&
           std::binary_search(rare_->rows.begin(), rare_->rows.end(), row);
  }

  // Writes a row for each state. Unless `fold` is kAllFolds, it avoids that
  // fold's shocks. A path's entry in `trails` is the row of its last shock, and
  // starts as -1. If the noise lingers, `shocks` must still hold that shock.
  void Draw(const Panel& points, int fold, Rng& rng, int32_t* trails,
            Panel& shocks) const;

 private:
  // If `followed`, it looks for one with a successor.
  Index FreshRow(const float* point, int fold, Rng& rng, bool followed) const;
  void DrawLingering(const Panel& points, int fold, Rng& rng, int32_t* trails,
                     Panel& shocks) const;

  const std::vector<int32_t>& successors_;
  const std::vector<uint8_t>& folds_;
  const RareTransitions* rare_;
  MatrixF shocks_;
  MatrixF rare_shocks_;
  double dependence_;
  Eigen::RowVectorXf correlations_;
  // The chance that a run goes on.
  double persistence_ = 0;
  RowForest forest_;
  // Whether each shock is a jump, and where in the state space such ones fall.
  std::vector<uint8_t> is_jump_;
  RowForest jumps_;
  ShockShape shape_;
  MatrixF smoothed_;  // Empty where the shocks serve as they are.
};

}  // namespace reachmon::trainer
