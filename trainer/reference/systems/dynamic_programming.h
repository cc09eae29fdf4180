#pragma once

#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// The true probabilities of a planar system: on the Gaussian integrator, to
// 2e-4 where the policy is continuous.
//
// The noise is integrated exactly over each cell, which gives E[V_h(mean +
// noise)] on a finer grid of means. That function is smooth, so it interpolates
// well. An unbounded problem is iterated until it settles.
class PlanarTruth {
 public:
  // Under `controller`, or without one under the problem's best candidates. The
  // system must be planar, and its problem valid.
  explicit PlanarTruth(const System& system, Controller controller = nullptr);

  // V_h at any state, for h = `steps_left` from 0 to the horizon.
  double Probability(absl::Span<const double> state, int steps_left) const;
  // At each row, with the whole horizon left.
  Vector Probabilities(const Matrix& states) const;

  // E[V_{h-1}(y)] after `input`, whichever set the state is in; h is at
  // least 1.
  double AfterInput(absl::Span<const double> state,
                    absl::Span<const double> input, int steps_left) const;

 private:
  // The cells and the means along one state.
  struct Axis {
    Axis(const Planar& planar, int state);

    Vector centers;
    double first_mean;
    double spacing;
    // The chance of landing in each cell (row) from each mean (column).
    Matrix masses;
  };
  using ByMode = std::vector<Matrix>;

  PlanarTruth(const System& system, const schema::Model& model,
              Controller controller);
  ByMode Expect(int steps_left) const;

  Planar planar_;
  Goal goal_;
  Controller controller_;
  Matrix candidates_;  // One empty row for a system without inputs.
  Axis across_;
  Axis up_;
  std::vector<ByMode> expected_;  // E[V_h] by mean, for h below the horizon.
};

}  // namespace reachmon::trainer
