#pragma once

#include <optional>

#include "trainer/methods/learned/dynamics/motion/motion.h"

namespace reachmon::trainer {

// The regressors of schema::Drift: 1, the point, and where the motion is curved
// or its noise uneven, the hidden units of a network that has learned those.
class MotionCopy {
 public:
  // It learns at the rows `fitted` of the sample, and predicts at all.
  MotionCopy(const Motion& motion, const MotionSample& sample,
             const HeldOutMotion& original, std::vector<Index> fitted, Rng rng);

  // The weights that come nearest to each column of `targets`, a column for
  // each.
  Matrix Fit(const Matrix& targets) const;
  Matrix Predict(const Matrix& weights) const;
  // What the linear terms leave of the changes.
  const Matrix& curvature() const { return curvature_; }
  const std::optional<Perceptron>& network() const { return network_; }

 private:
  std::vector<Index> fitted_;
  Index linear_;
  Matrix design_;
  Matrix curvature_;
  std::optional<Perceptron> network_;
};

}  // namespace reachmon::trainer
