#include "trainer/methods/kernel/problem_encoder.h"

#include <algorithm>
#include <utility>

#include "trainer/core/base/limits.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {

Indicator IndicatorOf(const Goal& goal, Goal::Standing judged, int steps_left) {
  if (judged.open && steps_left > 0) return Indicator::kOpen;
  return judged.success && (steps_left == 0 || goal.success_lasts())
             ? Indicator::kSuccess
             : Indicator::kFailure;
}

ProblemEncoder::ProblemEncoder(const schema::Problem& problem, Goal goal,
                               const Dataset& data, bool standardize)
    : goal_(std::move(goal)),
      policy_(problem),
      coordinates_(problem, data.state,
                   policy_.uses_inputs() ? data.input : Matrix()),
      scales_(RowVector::Ones(coordinates_.size())) {
  if (!standardize) return;
  RowVector spread = Standardizer(Encode(data)).scale;
  // An angle's cosine and sine share a scale, so that a circle stays a circle.
  int sine = coordinates_.states();
  for (const int cosine : coordinates_.angles()) {
    spread[cosine] = spread[sine] = std::hypot(spread[cosine], spread[sine]);
    ++sine;
  }
  scales_ = (spread.array() > 0).select(spread.cwiseInverse(), 0);
}

Matrix ProblemEncoder::Encode(const Dataset& data) const {
  return policy_.uses_inputs() ? coordinates_.Encode(data.state, data.input)
                               : coordinates_.Encode(data.state);
}

StateBatch ProblemEncoder::Batch(const Matrix& states) const {
  StateBatch batch;
  batch.size = states.rows();
  batch.point_size = coordinates_.size();
  batch.choices = std::max(1, static_cast<int>(policy_.candidates().rows()));
  batch.changes_with_step = policy_.changes_with_step();
  batch.indicator = [this, &states](Index row, int steps_left) {
    const int step = goal_.horizon() - steps_left;
    return IndicatorOf(goal_, goal_.Judge(step, states.row(row).data()),
                       steps_left);
  };
  batch.point = [this, &states](Index row, int steps_left, int choice,
                                double* point) {
    const double* state = states.row(row).data();
    coordinates_.EncodeState(state, point);
    if (policy_.is_best_of()) {
      coordinates_.EncodeInput(policy_.candidates().row(choice).data(), point);
    } else if (policy_.is_fixed()) {
      double input[kMaxInputs];
      policy_.Input(goal_.horizon() - steps_left, state, input);
      coordinates_.EncodeInput(input, point);
    }
    for (Index i = 0; i < scales_.size(); ++i) point[i] *= scales_[i];
  };
  return batch;
}

EmbeddedSample ProblemEncoder::Sample(const Dataset& data) const {
  EmbeddedSample sample;
  sample.points = Encode(data) * scales_.asDiagonal();
  sample.next = Batch(data.next);
  sample.groups = GroupsOf(data);
  sample.horizon = goal_.horizon();
  return sample;
}

}  // namespace reachmon::trainer
