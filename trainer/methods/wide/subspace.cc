#include "trainer/methods/wide/subspace.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

// Below this share of the largest variance lies float32 rounding.
constexpr double kLeastVariance = 1e-7;
// The ellipsoid's least thickness, as a share of the data's spread.
constexpr double kLeastThickness = 0.02;

// `variances` descend. Those of pure noise end near (1 + sqrt(ratio))^2 times
// their middle, by the Marchenko-Pastur law; a direction counts at twice that.
Index CountDirections(const Vector& variances, Index rows) {
  const Index rank = std::min(variances.size(), rows - 1);
  double floor = kLeastVariance * variances[0];
  if (variances.size() > kMostDirections) {
    const double ratio = static_cast<double>(rank) /
                         static_cast<double>(std::max(variances.size(), rows));
    floor = std::max(
        floor, 2 * std::pow(1 + std::sqrt(ratio), 2) * variances[rank * 3 / 4]);
  }
  const Index count =
      std::min(kMostDirections, (variances.array() > floor).count());
  if (variances.size() <= kMostDirections) return count;
  // Noise of uneven strength trails on past that edge, but without gaps.
  constexpr double kGap = 3;
  for (Index kept = count; kept > 0; --kept) {
    if (variances[kept - 1] > kGap * variances[kept]) return kept;
  }
  return count;
}

// {z : |U (z - center)| <= 1} for U' U = `form`, within the data's range and a
// margin.
schema::Support Ellipsoid(const Matrix& z, const RowVector& center,
                          const RowVector& slack, const Matrix& form) {
  schema::Support support;
  const RowVector lower = z.colwise().minCoeff() - slack;
  const RowVector upper = z.colwise().maxCoeff() + slack;
  support.mutable_lower()->Assign(lower.begin(), lower.end());
  support.mutable_upper()->Assign(upper.begin(), upper.end());
  const std::optional<Cholesky> factor = Cholesky::Factor(form);
  if (!factor) return support;
  schema::Support::Component& component = *support.add_components();
  component.mutable_center()->Assign(center.begin(), center.end());
  for (Index i = 0; i < z.cols(); ++i) {
    for (Index j = i; j < z.cols(); ++j) {
      component.add_factor(static_cast<float>(factor->lower()(j, i)));
    }
  }
  return support;
}

}  // namespace

Subspace FindSubspace(const Matrix& z) {
  const Standardizer standard(z);
  const Matrix units = standard(z);
  const auto rows = static_cast<double>(z.rows());
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(Gram(units) /
                                                              rows);
  const Vector variances = solver.eigenvalues().reverse();
  const Index count = CountDirections(variances, z.rows());
  if (count == 0) return {};
  const Matrix axes = solver.eigenvectors().rowwise().reverse().leftCols(count);
  const Matrix whiten =
      axes * variances.head(count).cwiseSqrt().cwiseInverse().asDiagonal();

  Subspace subspace;
  subspace.to_units = {standard.mean,
                       standard.inverse_scale.asDiagonal() * whiten};
  // A step u along the axes moves z by u axes' S, for the scales S.
  const Matrix stretch = Gram(standard.scale.asDiagonal() * axes);
  const std::optional<Cholesky> root = Cholesky::Factor(stretch);
  if (!root) return {};
  subspace.to_distances = {standard.mean, standard.inverse_scale.asDiagonal() *
                                              Product(axes, root->lower())};
  subspace.explained = variances.head(count).sum() / variances.sum();

  const Matrix across = Matrix::Identity(z.cols(), z.cols()) -
                        Product(axes, axes, Form::kSecondTransposed);
  const double width =
      1.2 * Quantile(Product(units, whiten).rowwise().norm(), 0.998);
  const double thickness =
      std::max(3 * Quantile(Product(units, across).rowwise().norm(), 0.998),
               kLeastThickness * std::sqrt(variances.sum()));
  // A constant coordinate is held by its bounds alone.
  const RowVector inverse_scale =
      (standard.scale.array() > 0).select(standard.inverse_scale, 1);
  const Matrix form =
      inverse_scale.asDiagonal() *
      (Product(whiten, whiten, Form::kSecondTransposed) / (width * width) +
       across / (thickness * thickness)) *
      inverse_scale.asDiagonal();
  const RowVector slack = (1 + 10 / std::sqrt(rows)) * standard.scale;
  subspace.support = Ellipsoid(z, standard.mean, slack, form);
  return subspace;
}

}  // namespace reachmon::trainer
