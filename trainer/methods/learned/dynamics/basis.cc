#include "trainer/methods/learned/dynamics/basis.h"

#include <algorithm>
#include <limits>
#include <optional>

#include "trainer/core/numerics/cosine.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/minimize.h"

namespace reachmon::trainer {
namespace {

// Just enough to settle constant and repeated columns.
constexpr double kLinearRidge = 1e-6;
// A smaller one would give coefficients that cancel beyond float32's reach.
constexpr double kLeastRidge = 1e-7;
// The log marginal likelihood by which cosines must beat linear terms.
constexpr double kRequiredGain = 4;

// The negative log marginal likelihood of y = design w + noise, with Gaussian w
// and the noise variance profiled out:
//
//   M/2 log(y'y - y' design w) + 1/2 log det(design' design + P) - 1/2 log det
//   P
class Evidence {
 public:
  Evidence(const MatrixF& points, const Vector& targets, const Vector& weights)
      : points_(points),
        roots_(weights.cwiseSqrt()),
        targets_(targets.cwiseProduct(roots_)) {}

  void SetFrequencies(const Matrix& frequencies) {
    frequencies_ = frequencies;
    design_ = roots_.asDiagonal() * DesignMatrix(frequencies, points_);
    gram_ = Gram(design_);
  }

  double Cost(double ridge) {
    const Vector penalties =
        Penalties(points_.cols(), frequencies_.cols(), ridge);
    Matrix normal = gram_;
    normal.diagonal() += penalties;
    cholesky_ = Cholesky::Factor(std::move(normal));
    if (!cholesky_) return std::numeric_limits<double>::infinity();
    coefficients_ = cholesky_->Solve(design_.transpose() * targets_);
    residuals_ = targets_ - design_ * coefficients_;
    misfit_ = residuals_.squaredNorm() +
              coefficients_.cwiseAbs2().dot(penalties) + 1e-300;
    return (Rows() * std::log(misfit_) + cholesky_->LogDeterminant() -
            penalties.array().log().sum()) /
           2;
  }

  // Of the last Cost(): in the log of each inverse bandwidth, then of the
  // ridge.
  Vector Gradient(double ridge) const {
    const Index size = points_.cols();
    const Index features = frequencies_.cols();
    Vector gradient = Vector::Zero(size + 1);
    if (!cholesky_) return gradient;
    const Matrix inverse = cholesky_->Inverse();
    const auto weights = coefficients_.tail(features);
    Matrix slopes = Product(design_, inverse.rightCols(features));
    slopes.noalias() -= (Rows() / misfit_ * residuals_) * weights.transpose();
    MatrixF sines;
    CosineFeatures(frequencies_, points_, &sines);
    slopes.array() *= sines.cast<double>().array();
    const Matrix in_frequencies =
        Product(roots_.asDiagonal() * points_.cast<double>(), slopes,
                Form::kFirstTransposed);
    gradient.head(size) =
        -in_frequencies.cwiseProduct(frequencies_.topRows(size))
             .rowwise()
             .sum();
    gradient[size] = (ridge * (Rows() / misfit_ * weights.squaredNorm() +
                               inverse.diagonal().tail(features).sum()) -
                      static_cast<double>(features)) /
                     2;
    return gradient;
  }

  // The least cost over a coarse grid of ridges, and its ridge.
  std::pair<double, double> Scan(const Matrix& frequencies) {
    SetFrequencies(frequencies);
    std::pair<double, double> best(Cost(1e3), 1e3);
    for (const double ridge : {30.0, 1.0, 1e-2, 1e-4}) {
      const double cost = Cost(ridge);
      if (cost > best.first) break;
      best = {cost, ridge};
    }
    return best;
  }

 private:
  double Rows() const { return static_cast<double>(points_.rows()); }

  const MatrixF& points_;
  const Vector roots_;
  const Vector targets_;
  Matrix frequencies_;
  Matrix design_;
  Matrix gram_;
  std::optional<Cholesky> cholesky_;
  Vector coefficients_;
  Vector residuals_;
  double misfit_ = 0;
};

Matrix Stretch(Matrix frequencies, const Vector& inverse_bandwidths) {
  frequencies.topRows(inverse_bandwidths.size()).array().colwise() *=
      inverse_bandwidths.array();
  return frequencies;
}

// A bend along one coordinate of many hides from a kernel that treats all
// alike, so each is also tried alone. Returns a start for the search.
Vector TryEachCoordinate(Evidence& evidence, Index size, double linear_cost,
                         Rng& rng) {
  constexpr int kFeatures = 16;
  Vector inverse = Vector::Constant(size, 0.3 / std::sqrt(size));
  for (Index j = 0; j < size; ++j) {
    const Matrix along =
        DrawFrequencies(2.5 * Vector::Unit(size, j), kFeatures, true, rng);
    if (evidence.Scan(along).first < linear_cost - kRequiredGain)
      inverse[j] = 1.5;
  }
  return inverse;
}

}  // namespace

Matrix DesignMatrix(const Matrix& frequencies,
                    const Eigen::Ref<const MatrixF>& points) {
  Matrix design(points.rows(), 1 + points.cols() + frequencies.cols());
  design.col(0).setOnes();
  design.middleCols(1, points.cols()) = points.cast<double>();
  if (frequencies.cols() > 0) {
    design.rightCols(frequencies.cols()) =
        CosineFeatures(frequencies, points).cast<double>();
  }
  return design;
}

Vector Penalties(Index size, Index features, double ridge) {
  Vector penalties =
      Vector::Constant(1 + size + features, std::max(ridge, kLeastRidge));
  penalties.head(1 + size).setConstant(kLinearRidge);
  return penalties;
}

Matrix DrawFrequencies(const Vector& inverse_bandwidths, int features,
                       bool rough, Rng& rng) {
  const Index size = inverse_bandwidths.size();
  Matrix frequencies(size + 1, features);
  // A cosine and a sine of each frequency.
  for (int k = 0; k + 1 < features; k += 2) {
    double stretch = 1;
    if (rough) {  // Student's t with 3 degrees of freedom.
      stretch =
          std::sqrt(3.0) / std::hypot(rng.Normal(), rng.Normal(), rng.Normal());
    }
    for (Index j = 0; j < size; ++j) {
      frequencies(j, k) = frequencies(j, k + 1) = stretch * rng.Normal();
    }
    frequencies(size, k) = 0;
    frequencies(size, k + 1) = kPi / 2;
  }
  return Stretch(frequencies, inverse_bandwidths);
}

Bandwidths SearchBandwidths(const MatrixF& points, const Vector& targets,
                            const Vector& weights, int features, Rng& rng) {
  const Index size = points.cols();
  Evidence evidence(points, targets, weights);
  evidence.SetFrequencies(Matrix(size + 1, 0));
  const double linear_cost = evidence.Cost(0);
  const Vector alike = Vector::Constant(size, 1 / std::sqrt(size));
  const Matrix unit = DrawFrequencies(Vector::Ones(size), features, false, rng);

  Vector x(size + 1);
  double least = std::numeric_limits<double>::infinity();
  const Vector singly = TryEachCoordinate(evidence, size, linear_cost, rng);
  for (const Vector& start : {singly, alike, Vector(3 * alike)}) {
    const auto [cost, ridge] = evidence.Scan(Stretch(unit, start));
    if (cost >= least) continue;
    least = cost;
    x << start.array().log(), std::log(ridge);
  }
  if (least > linear_cost - 1 && singly.maxCoeff() < 1) return {alike, {}};

  const auto ridge_at = [&](double log_ridge) {
    return kLeastRidge + std::exp(log_ridge);
  };
  const auto objective = [&](const Eigen::Ref<const Vector>& at,
                             Eigen::Ref<Vector> gradient) {
    const double ridge = ridge_at(at[size]);
    evidence.SetFrequencies(Stretch(unit, at.head(size).array().exp()));
    const double cost = evidence.Cost(ridge);
    gradient = evidence.Gradient(ridge);
    gradient[size] *= 1 - kLeastRidge / ridge;
    // A weak prior keeps an idle coordinate from drifting without end.
    constexpr double kPrior = 0.05;
    gradient += kPrior * at;
    return cost + kPrior * at.squaredNorm() / 2;
  };
  least = Minimize(objective, {30, 3, 1.0}, x);
  const Vector inverse = x.head(size).array().exp();
  if (least > linear_cost - kRequiredGain) return {inverse, {}};
  return {inverse, {Stretch(unit, inverse), ridge_at(x[size])}};
}

}  // namespace reachmon::trainer
