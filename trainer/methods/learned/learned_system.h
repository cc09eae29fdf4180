#pragma once

#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/policy.h"
#include "trainer/methods/learned/domain.h"
#include "trainer/methods/learned/dynamics/transition_model.h"

namespace reachmon::trainer {

// Heads [first, first + count). Head h is for h + 1 steps left.
struct Heads {
  int end() const { return first + count; }

  int first = 0;
  int count = 0;
};

// The first stage of the learned method: all that the later ones read.
//
// A "start" is where the value is asked: a state, followed under best_of by the
// first input. A "point" is a start's z in standard units.
struct LearnedSystem {
  LearnedSystem(const schema::Model& model, const Dataset& transitions,
                uint64_t seed, Reporter& reporter)
      : data(transitions),
        goal(model),
        policy(model.problem()),
        coordinates(policy.uses_inputs()
                        ? Coordinates(model.problem(), data.state, data.input)
                        : Coordinates(model.problem(), data.state)),
        domain(coordinates, policy, data, reporter),
        dynamics(coordinates, data, seed, reporter) {}

  // Whether one rollout serves every number of steps left.
  bool is_stationary() const {
    return !goal.changes_with_step() && !policy.changes_with_step() &&
           !policy.is_best_of();
  }
  int start_size() const {
    return coordinates.states() +
           (policy.is_best_of() ? coordinates.inputs() : 0);
  }
  int point_size() const {
    return policy.is_best_of() ? coordinates.size() : coordinates.state_size();
  }

  // Writes point_size() numbers.
  void EncodeStart(const double* start, double* z) const {
    coordinates.EncodeState(start, z);
    if (policy.is_best_of())
      coordinates.EncodeInput(start + coordinates.states(), z);
  }
  void Standardize(const double* z, int size, float* point) const {
    const Standardizer& standard = dynamics.standard();
    for (int j = 0; j < size; ++j) {
      point[j] = static_cast<float>((z[j] - standard.mean[j]) *
                                    standard.inverse_scale[j]);
    }
  }
  MatrixF Points(const Matrix& starts) const {
    MatrixF points(starts.rows(), point_size());
    Vector z(point_size());
    for (Index i = 0; i < starts.rows(); ++i) {
      EncodeStart(starts.row(i).data(), z.data());
      Standardize(z.data(), point_size(), points.row(i).data());
    }
    return points;
  }
  // Whether the sets leave the answer at a start to the head.
  bool IsOpen(const double* start, int head) const {
    return goal.Judge(goal.horizon() - 1 - head, start).open;
  }

  // The same for each start and head, as 1 or 0.
  MatrixF OpenHeads(const Matrix& starts, Heads heads) const {
    MatrixF open(starts.rows(), heads.count);
    for (Index i = 0; i < starts.rows(); ++i) {
      for (int j = 0; j < heads.count; ++j) {
        open(i, j) = IsOpen(starts.row(i).data(), heads.first + j) ? 1 : 0;
      }
    }
    return open;
  }

  const Dataset& data;
  const Goal goal;
  const Policy policy;
  const Coordinates coordinates;
  const Domain domain;
  const TransitionModel dynamics;
};

}  // namespace reachmon::trainer
