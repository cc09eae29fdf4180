#pragma once

#include <vector>

#include "absl/status/status.h"
#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"
#include "trainer/core/problem/coordinates.h"

namespace reachmon::trainer {

// Says what is wrong with the problem's policy, if anything.
absl::Status CheckPolicy(const schema::Problem& problem);

// A valid problem's policy, ready to run. At most one of is_fixed() and
// is_best_of() holds; with neither, the data's own policy is meant.
class Policy {
 public:
  explicit Policy(const schema::Problem& problem);

  bool is_fixed() const { return !laws_.empty(); }
  bool is_best_of() const { return candidates_.rows() > 0; }
  bool uses_inputs() const { return is_fixed() || is_best_of(); }
  bool changes_with_step() const { return laws_.size() > 1; }

  // A fixed policy's input at `step`, from 0 to the horizon less one.
  void Input(int step, const double* state, double* input) const;
  Matrix Inputs(int step, const Matrix& states) const;

  // One to a row. In a grid the last input changes fastest.
  const Matrix& candidates() const { return candidates_; }

  // Sets `candidates` or `input_laws`, for a model whose features take the
  // input. The runtime has no feedback on an angle, so that fails.
  absl::Status WriteTo(const Coordinates& coordinates,
                       schema::Model& model) const;

 private:
  struct Law {
    Matrix gain;
    Vector offset;
    Vector reference;
  };

  std::vector<Law> laws_;
  Vector min_;
  Vector max_;
  std::vector<char> is_angle_;
  Matrix candidates_;
};

}  // namespace reachmon::trainer
