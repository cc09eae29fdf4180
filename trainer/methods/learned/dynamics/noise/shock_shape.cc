#include "trainer/methods/learned/dynamics/noise/shock_shape.h"

#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

using settings::noise::kGaussianDeviations;

// By its skew, its kurtosis and its mean size.
bool LooksGaussian(const Eigen::ArrayXd& part) {
  const auto rows = static_cast<double>(part.size());
  const auto within = [&](double value, double expected, double variance) {
    return std::abs(value - expected) <
           kGaussianDeviations * std::sqrt(variance / rows);
  };
  return rows >= settings::noise::kLeastGaussianRows &&
         within(part.cube().mean(), 0, 6) &&
         within(part.square().square().mean(), 3, 24) &&
         within(part.abs().mean(), std::sqrt(2 / kPi), 1 - 3 / kPi);
}

}  // namespace

ShockShape::ShockShape(const Noise& noise) {
  const MatrixF& shocks = noise.shocks().usual;
  const bool may_be_gaussian = noise.is_pooled();
  Rng rng(0);
  const std::vector<Index> rows =
      SampleIndices(shocks.rows(), settings::kMostRows, rng);
  Matrix sample = shocks(rows, Eigen::all).cast<double>();
  const auto count = static_cast<double>(sample.rows());
  mean_ = sample.colwise().mean();
  sample.rowwise() -= mean_;
  const Matrix covariance = Gram(sample) / count;

  // Gram-Schmidt, which leaves independent states apart. A state that the
  // earlier ones explain has no part.
  const Index states = shocks.cols();
  to_parts_.resize(0, states);
  for (Index j = 0; j < states; ++j) {
    const RowVector rest =
        RowVector::Unit(states, j) -
        (to_parts_ * covariance.col(j)).transpose() * to_parts_;
    const double variance = (rest * covariance).dot(rest);
    if (!(variance > 1e-8 * covariance(j, j))) continue;
    to_parts_.conservativeResize(to_parts_.rows() + 1, Eigen::NoChange);
    to_parts_.bottomRows(1) = rest / std::sqrt(variance);
  }
  root_ = Product(covariance, to_parts_, Form::kSecondTransposed);

  const Matrix parts = Product(sample, to_parts_, Form::kSecondTransposed);
  // Sizes that rise and fall together show a dependence that correlation
  // misses.
  const Matrix sizes = parts.cwiseAbs();
  Matrix together = Gram(Standardizer(sizes)(sizes)) / count;
  together.diagonal().setZero();
  // One wild shock hardly moves the moments, and may lie outside the sample.
  Eigen::RowVectorXf largest = Eigen::RowVectorXf::Zero(parts.cols());
  for (const MatrixF* all : {&shocks, &noise.shocks().rare}) {
    for (Index first = 0; may_be_gaussian && first < all->rows();
         first += sample.rows()) {
      largest = largest.cwiseMax(
          ToParts(all->middleRows(first,
                                  std::min(sample.rows(), all->rows() - first)))
              .cwiseAbs()
              .colwise()
              .maxCoeff());
    }
  }
  const double wild = std::sqrt(2 * std::log(shocks.rows())) + 1;
  for (Index k = 0; k < parts.cols(); ++k) {
    const bool alone = together.row(k).cwiseAbs().maxCoeff() <
                       (kGaussianDeviations + 1) / std::sqrt(count);
    if (may_be_gaussian && alone && largest[k] < wild &&
        LooksGaussian(parts.col(k)) && ablation::Uses("Gaussian tails")) {
      gaussian_.push_back(k);
    } else {
      replayed_.push_back(k);
    }
  }
}

MatrixF ShockShape::ToParts(const Eigen::Ref<const MatrixF>& shocks) const {
  MatrixF parts = MatrixF::Zero(shocks.rows(), to_parts_.rows());
  AddProduct(MatrixF(shocks.rowwise() - mean_.cast<float>()),
             MatrixF(to_parts_.cast<float>()), Form::kSecondTransposed, 1,
             parts);
  return parts;
}

MatrixF ShockShape::ToShocks(const MatrixF& parts) const {
  MatrixF shocks = mean_.cast<float>().replicate(parts.rows(), 1);
  AddProduct(parts, MatrixF(root_.cast<float>()), Form::kSecondTransposed, 1,
             shocks);
  return shocks;
}

}  // namespace reachmon::trainer
