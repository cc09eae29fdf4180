#include "trainer/core/problem/coordinates.h"

#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {

Coordinates::Coordinates(const schema::Problem& problem, const Matrix& states,
                         const Matrix& inputs)
    : states_(static_cast<int>(states.cols())),
      origin_(states.cols() + inputs.cols()) {
  origin_.head(states_) = states.colwise().mean();
  if (inputs.cols() > 0) origin_.tail(inputs.cols()) = inputs.colwise().mean();
  for (double& value : origin_) {
    // GCC 12 can vectorise a plain round trip through float into nothing.
    const volatile auto rounded = static_cast<float>(value);
    value = rounded;
  }
  for (int i = 0; i < problem.state_size(); ++i) {
    if (IndexOf(problem.angle(), problem.state(i)) < 0) continue;
    angles_.push_back(i);
    origin_[i] = 0;
  }
}

Matrix Coordinates::Encode(const Matrix& states, const Matrix& inputs) const {
  const bool with_inputs = inputs.cols() > 0;
  Matrix z(states.rows(), with_inputs ? size() : state_size());
  for (Index i = 0; i < z.rows(); ++i) {
    EncodeState(states.row(i).data(), z.row(i).data());
    if (with_inputs) EncodeInput(inputs.row(i).data(), z.row(i).data());
  }
  return z;
}

void Coordinates::WriteTo(schema::Model& model) const {
  model.mutable_origin()->Assign(origin_.begin(), origin_.end());
  model.set_inputs(inputs());
}

}  // namespace reachmon::trainer
