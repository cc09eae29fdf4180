#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/methods/learned/dynamics/modes.h"
#include "trainer/methods/learned/dynamics/motion/motion.h"
#include "trainer/methods/learned/dynamics/noise/noise.h"

namespace reachmon::trainer {

// The centred embedding of the transition kernel:
//
//   E[V(y) | z] = sum_i beta_i(z) V(x + center(z) + spread(z) * shock_i)
//
// With no centre and no spread this is the paper's estimator, which must learn
// V anew around every z. Taking the motion out first lets one transition inform
// every state whose noise is alike. Each shock comes from a fit that did not
// see it, so the model's own error counts as noise.
//
// The coordinates and the data must outlive it.
class TransitionModel {
 public:
  TransitionModel(const Coordinates& coordinates, const Dataset& data,
                  uint64_t seed, Reporter& reporter);
  // The same fitted to a part of the data alone, on the same points and modes.
  TransitionModel(const TransitionModel& whole, const Dataset& part,
                  uint64_t seed);

  TransitionModel(const TransitionModel&) = delete;

  // Takes z to points in standard units.
  const Standardizer& standard() const { return standard_; }
  // Of each row of the data.
  const std::vector<int>& groups() const { return groups_; }
  const std::vector<uint8_t>& folds() const { return folds_; }
  const Modes& modes() const { return modes_; }
  // Of the other states.
  const Motion& motion() const { return motion_; }
  const Noise& noise() const { return *noise_; }
  bool noise_depends_on_state() const {
    return noise().depends_on_state() || !motion_.has_even_spread();
  }

  // Of these rows, which it sorts by fold.
  MotionSample Sample(const Dataset& data, const std::vector<uint8_t>& folds,
                      std::vector<Index>& rows) const;

  // In both, `states` has a row of kLanes for each state.
  //
  // Writes the states' rows of a block of points.
  void EncodeStates(const double* states, Panel& points) const;
  // Moves the states one step. Unless `fold` is kAllFolds, no fit has seen that
  // fold. `weights` is for Modes::Switch().
  void Advance(const Panel& points, const Panel& shocks, int fold, Rng& rng,
               double* states, float* weights = nullptr) const;

 private:
  // Those that the motion is fitted to.
  std::vector<Index> FittedRows(const Dataset& data, Rng& rng) const;
  void FitNoise(const Dataset& data, Rng& rng);
  // The shock and the point of each row, under the fit without its fold.
  MatrixF FindShocks(const Dataset& data, const std::vector<uint8_t>& folds,
                     MatrixF& points) const;

  const Coordinates& coordinates_;
  std::vector<int> groups_;
  std::vector<uint8_t> folds_;
  Modes modes_;
  Standardizer standard_;
  Motion motion_;
  std::unique_ptr<Noise> noise_;
};

// Rows `rows` of the data, as z.
Matrix EncodeRows(const Coordinates& coordinates, const Dataset& data,
                  const std::vector<Index>& rows);

}  // namespace reachmon::trainer
