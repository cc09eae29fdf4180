#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/methods/learned/dynamics/noise/row_forest.h"
#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

// The states that take only a few values, or levels. Each is a category: its
// next level is drawn from rows that were at the same level, at a similar
// point, and landed at a similar place.
class Modes {
 public:
  // Finds them. The coordinates must outlive it.
  Modes(const Coordinates& coordinates, const Dataset& data);
  // `points` has one for each row of the data.
  void LearnSwitches(const Dataset& data, const MatrixF& points, uint64_t seed);

  const std::vector<int>& states() const { return states_; }
  // Moves each mode of a state to its nearest level.
  void Snap(double* state) const;

  // In both, `states` has a row of kLanes for each state.
  //
  // Draws the next levels, once the other states have moved on from `points`.
  // With `weights`, rare switches are drawn too often, and each lane's weight
  // is multiplied by what undoes that.
  void Switch(const Panel& points, Rng& rng, double* states,
              float* weights) const;
  // Zeroes `inside` at a level that no transition starts from.
  void Restrict(const double* states, float* inside) const;

 private:
  struct Level {
    double value;
    RowForest forest = {};
    // Of each row that starts here, its next level, in rising order.
    std::vector<uint8_t> next = {};
  };
  using Levels = std::vector<Level>;

  static size_t Nearest(const Levels& levels, double value);
  // As an index into the levels, of which there are `count`.
  static size_t DrawNext(const Level& level, size_t count,
                         const float* features, Rng& rng, float* weight);
  float Landing(int state, double value) const;

  const Coordinates& coordinates_;
  std::vector<int> states_;
  std::vector<Levels> levels_;  // Of each of those.
};

}  // namespace reachmon::trainer
