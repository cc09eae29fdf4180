#include "trainer/methods/learned/calibrate/motion_copy.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "reachmon/internal/layout.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

MotionCopy::MotionCopy(const Motion& motion, const MotionSample& sample,
                       const HeldOutMotion& original, std::vector<Index> fitted,
                       Rng rng)
    : fitted_(std::move(fitted)),
      linear_(1 + sample.points.cols()),
      design_(sample.points.rows(), linear_) {
  const MatrixF& points = sample.points;
  design_ << Vector::Ones(points.rows()), points.cast<double>();
  curvature_ = original.changes - Predict(Fit(original.changes));
  if (motion.curved_states() == 0 && motion.has_even_spread()) return;

  const Index states = curvature_.cols();
  Matrix targets(points.rows(), 2 * states);
  const Matrix log_spreads = original.spreads.array().log();
  targets << curvature_, log_spreads - Predict(Fit(log_spreads));
  for (Index j = 0; j < states; ++j) {
    const double noise = std::max(
        (sample.changes - original.changes).col(j).squaredNorm(),
        curvature_.col(j).squaredNorm() / settings::motion::kMostNetworkSignal);
    if (noise > 0)
      targets.col(j) /= std::sqrt(noise / static_cast<double>(points.rows()));
  }
  const int width = static_cast<int>(internal::UsualDriftWidth(states));
  const Perceptron& network = network_.emplace(
      Perceptron({points, targets.cast<float>(), fitted_},
                 {width, /*logits=*/false, settings::drift::kSteps,
                  settings::motion::kNetworkDecay},
                 rng));
  design_.conservativeResize(Eigen::NoChange, linear_ + width);
  design_.rightCols(width) = network.LastHiddenLayer(points).cast<double>();
}

Matrix MotionCopy::Predict(const Matrix& weights) const {
  return Product(design_, weights);
}

Matrix MotionCopy::Fit(const Matrix& targets) const {
  const Matrix design = design_(fitted_, Eigen::all);
  Matrix normal = Gram(design);
  normal.diagonal().head(linear_).array() +=
      1e-9 * static_cast<double>(design_.rows());
  normal.diagonal().tail(design_.cols() - linear_).array() +=
      settings::drift::kPrecision;
  return normal.llt().solve(Product(
      design, Matrix(targets(fitted_, Eigen::all)), Form::kFirstTransposed));
}

}  // namespace reachmon::trainer
