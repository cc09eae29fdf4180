#pragma once

#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/policy.h"
#include "trainer/methods/learned/bystanders.h"
#include "trainer/methods/learned/candidate_menu.h"
#include "trainer/methods/learned/domain.h"
#include "trainer/methods/learned/dynamics/transition_model.h"

namespace reachmon::trainer {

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
        dynamics(coordinates, data, seed, reporter),
        domain(coordinates, policy, data, dynamics, reporter),
        menu(policy.candidates()),
        candidate_points(MatrixF::NullaryExpr(
            policy.candidates().cols(), policy.candidates().rows(),
            [&](Index input, Index c) {
              return InputPoint(static_cast<int>(input),
                                policy.candidates()(c, input));
            })),
        bystanders(policy.is_best_of()
                       ? FindBystanders(model, data, coordinates, dynamics)
                       : std::vector<int>()) {}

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
  MatrixF Points(const Matrix& starts) const {
    Matrix z(starts.rows(), point_size());
    for (Index i = 0; i < starts.rows(); ++i)
      EncodeStart(starts.row(i).data(), z.row(i).data());
    const Standardizer& standard = dynamics.standard();
    return ((z.rowwise() - standard.mean.head(z.cols())).array().rowwise() *
            standard.inverse_scale.head(z.cols()).array())
        .cast<float>();
  }
  // The point's coordinate for a value of an input.
  float InputPoint(int input, double value) const {
    const int j = coordinates.state_size() + input;
    return static_cast<float>(
        (value - coordinates.origin()[coordinates.states() + input] -
         dynamics.standard().mean[j]) *
        dynamics.standard().inverse_scale[j]);
  }
  double InputAt(int input, float point) const {
    const int j = coordinates.state_size() + input;
    return point / dynamics.standard().inverse_scale[j] +
           dynamics.standard().mean[j] +
           coordinates.origin()[coordinates.states() + input];
  }
  // Whether the sets leave the answer at a start open.
  bool IsOpen(const double* start, int steps_left) const {
    return goal.Judge(goal.StepAt(steps_left), start).open;
  }

  const Dataset& data;
  const Goal goal;
  const Policy policy;
  const Coordinates coordinates;
  const TransitionModel dynamics;
  const Domain domain;
  const CandidateMenu menu;
  const MatrixF candidate_points;  // A row for each input.
  // Under best_of they stand still, and the network does not see them.
  // Otherwise the policy would steer to keep them inside the data.
  const std::vector<int> bystanders;
};

}  // namespace reachmon::trainer
