#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/methods/learned/dynamics/shock_forest.h"
#include "trainer/methods/learned/dynamics/state_equation.h"

namespace reachmon::trainer {

// The centred embedding of the transition kernel:
//
//   E[V(y) | z] = sum_i beta_i(z) V(x + center(z) + spread(z) * shock_i)
//
// With no centre and no spread this is the paper's estimator, which must learn
// V anew around every z. Taking the motion out first lets one transition inform
// every state whose noise is alike. Each shock comes from a fit that did not
// see it, so the model's own error counts as noise. Where a log's shocks
// linger, as gusts do, they are replayed in runs.
//
// The data must outlive it.
class TransitionModel {
 public:
  TransitionModel(const Coordinates& coordinates, const Dataset& data,
                  uint64_t seed, Reporter& reporter);

  // Takes z to the points that Advance() wants.
  const Standardizer& standard() const { return standard_; }
  // Each row's fold.
  const std::vector<uint8_t>& folds() const { return folds_; }

  // Moves `count` states one random step, given their points. Unless `fold` is
  // kAllFolds, it uses neither that fold's fit nor its shocks. A state's entry
  // in `trails` is the row of its last shock, and starts as -1.
  void Advance(const float* points, Index count, int fold, Rng& rng,
               int32_t* trails, double* states) const;

  // Where the motion is linear and the noise is the same everywhere, all that
  // follows a point depends only on its mean next state. This is the map to
  // that state, in standard units and up to a constant.
  std::optional<Matrix> MeanNextStateMap() const;

  int nonlinear_states() const;
  bool noise_depends_on_state() const;

 private:
  Standardizer standard_;
  std::vector<uint8_t> folds_;
  std::vector<StateEquation> equations_;
  MatrixF shocks_;
  ShockForest forest_;
  // For a state that is a mode or a flag, its values, to which a step rounds.
  std::vector<std::vector<double>> levels_;
  const std::vector<int32_t>& successors_;
  // The chance that a shock is followed by the one that really followed it.
  double persistence_ = 0;
};

// Rows `rows` of the data, as z.
Matrix EncodeRows(const Coordinates& coordinates, const Dataset& data,
                  const std::vector<Index>& rows);

}  // namespace reachmon::trainer
