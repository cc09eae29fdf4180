#pragma once

#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/policy.h"
#include "trainer/methods/learned/dynamics/candidate_menu.h"
#include "trainer/methods/learned/dynamics/domain.h"
#include "trainer/methods/learned/dynamics/irrelevant_states.h"
#include "trainer/methods/learned/dynamics/steering.h"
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
        domain(coordinates, point_size(), policy, data, dynamics),
        menu(policy.candidates()),
        irrelevant_states(
            chosen_inputs() > 0
                ? FindIrrelevantStates(model, data, coordinates, dynamics)
                : std::vector<int>()),
        steering(Steering::Create(*this)) {}

  // Under best_of, all of the inputs, and otherwise none.
  int chosen_inputs() const {
    return policy.is_best_of() ? coordinates.inputs() : 0;
  }
  int start_size() const { return coordinates.states() + chosen_inputs(); }
  int point_size() const { return coordinates.state_size() + chosen_inputs(); }
  bool changes_with_step() const {
    return goal.changes_with_step() || policy.changes_with_step();
  }
  // Whether one rollout serves every number of steps left.
  bool is_stationary() const {
    return !changes_with_step() && chosen_inputs() == 0;
  }

  // Writes point_size() numbers.
  void EncodeStart(const double* start, double* z) const {
    coordinates.EncodeState(start, z);
    if (chosen_inputs() > 0)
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
  // From (1, z) to a point, as the model has it.
  Matrix PointMap() const {
    const Standardizer& standard = dynamics.standard();
    Matrix map = Matrix::Zero(point_size(), 1 + point_size());
    for (int j = 0; j < point_size(); ++j) {
      if (standard.scale[j] == 0) continue;
      map(j, 0) = -standard.mean[j] * standard.inverse_scale[j];
      map(j, 1 + j) = standard.inverse_scale[j];
    }
    map(irrelevant_states, Eigen::all).setZero();
    return map;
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
  // They stand still in rollouts, and the model does not see them. Otherwise
  // best_of would steer to keep them inside the data.
  const std::vector<int> irrelevant_states;
  const std::unique_ptr<const Steering> steering;
};

}  // namespace reachmon::trainer
