#pragma once

#include <cmath>
#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// Into [-pi, pi].
inline double WrapAngle(double radians) {
  return radians - 2 * kPi * std::nearbyint(radians / (2 * kPi));
}

// The map from a state and an input to z, as model.proto defines it. Taking an
// origin out before anything is rounded to float32 keeps the precision of a
// state that lies far from zero.
class Coordinates {
 public:
  // Puts the origin at the mean of the rows. `inputs` may have no columns, and
  // z is then of the state alone.
  Coordinates(const schema::Problem& problem, const Matrix& states,
              const Matrix& inputs = {});

  int states() const { return states_; }
  int inputs() const { return static_cast<int>(origin_.size()) - states_; }
  // The size of z, and of its leading part that comes from the state.
  int size() const { return state_size() + inputs(); }
  int state_size() const { return states_ + static_cast<int>(angles_.size()); }
  const std::vector<int>& angles() const { return angles_; }
  // States, then inputs. Each is exact in float32.
  const Vector& origin() const { return origin_; }

  // Both write their own part of z.
  void EncodeState(const double* state, double* z) const {
    for (int i = 0; i < states_; ++i) z[i] = state[i] - origin_[i];
    for (size_t j = 0; j < angles_.size(); ++j) {
      z[angles_[j]] = std::cos(state[angles_[j]]);
      z[states_ + j] = std::sin(state[angles_[j]]);
    }
  }
  void EncodeInput(const double* input, double* z) const {
    for (int i = 0; i < inputs(); ++i) {
      z[state_size() + i] = input[i] - origin_[states_ + i];
    }
  }
  // A z for each row. Without `inputs`, only the state's part.
  Matrix Encode(const Matrix& states, const Matrix& inputs = {}) const;

  // Sets `origin` and `inputs`.
  void WriteTo(schema::Model& model) const;

 private:
  int states_;
  std::vector<int> angles_;
  Vector origin_;
};

}  // namespace reachmon::trainer
