#include "trainer/methods/kernel/kernel_embedding.h"

#include <utility>

#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {
namespace {

// Kernel values below exp(-200) are zero, so that no product of two of them is
// a denormal, which would be a hundred times slower.
constexpr double kLeastExponent = -200;

}  // namespace

KernelEmbedding::KernelEmbedding(const Matrix& points, double sigma)
    : sigma_(sigma),
      samples_(points / sigma),
      half_squares_(samples_.rowwise().squaredNorm().transpose() / 2),
      gram_(Kernel(points)) {}

Matrix KernelEmbedding::Kernel(const ConstView& points) const {
  const Matrix scaled = points / sigma_;
  Matrix kernel = Product(scaled, samples_, Form::kSecondTransposed);
  ParallelRanges(kernel.rows(), 32, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const double half_square = scaled.row(i).squaredNorm() / 2;
      for (Index j = 0; j < kernel.cols(); ++j) {
        const double exponent = kernel(i, j) - half_squares_[j] - half_square;
        kernel(i, j) = exponent > kLeastExponent ? std::exp(exponent) : 0;
      }
    }
  });
  return kernel;
}

absl::Status KernelEmbedding::SetRidge(double ridge, int /*fits*/) {
  Matrix system = gram_;
  system.diagonal().array() += ridge;
  factor_ = Cholesky::Factor(std::move(system));
  inverse_ = Matrix();
  return factor_ ? absl::OkStatus() : SingularSystem();
}

absl::StatusOr<Vector> KernelEmbedding::Fit(const Vector& values) {
  if (!factor_) return SingularSystem();
  return Vector(factor_->Solve(values));
}

Vector KernelEmbedding::Evaluate(const Matrix& points,
                                 const Vector& coefficients) const {
  Vector estimates(points.rows());
  ParallelRanges(points.rows(), 32, [&](Index begin, Index end) {
    estimates.segment(begin, end - begin) =
        Kernel(points.middleRows(begin, end - begin)) * coefficients;
  });
  return estimates;
}

absl::StatusOr<Vector> KernelEmbedding::WeightSizes(const Matrix& points) {
  if (!factor_) return SingularSystem();
  if (inverse_.size() == 0) inverse_ = factor_->Inverse();
  Vector sizes(points.rows());
  ParallelRanges(points.rows(), 192, [&](Index begin, Index end) {
    const Matrix weights =
        Product(Kernel(points.middleRows(begin, end - begin)), inverse_);
    sizes.segment(begin, end - begin) = weights.cwiseAbs().rowwise().sum();
  });
  return sizes;
}

}  // namespace reachmon::trainer
