#include "trainer/methods/kernel/fourier_embedding.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/random.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/kernel/cosine_sums.h"
#include "trainer/methods/kernel/waves.h"

namespace reachmon::trainer {
namespace {

// A matrix of doubles of this order takes 2 GiB.
constexpr Index kMaxOrder = 16'384;
// Of the residual, relative to the values. Estimates move by less than this,
// and the runtime's own rounding may take 1e-4.
constexpr double kTolerance = 3e-5;
// Rounding a Gram matrix to float32 moves its eigenvalues by about 1e-5, which
// a ridge of this size hides. Past kTermsForFloat terms the rounding grows with
// their root.
constexpr double kLeastRidgeForFloat = 0.01;
constexpr double kTermsForFloat = 20'000;

MatrixF WithOnes(const Matrix& points) {
  MatrixF rows(points.rows(), points.cols() + 1);
  rows.leftCols(points.cols()) = points.cast<float>();
  rows.rightCols(1).setOnes();
  return rows;
}

// The lower triangle of T' T for T = CosineTable(summed, kept), a block of T at
// a time.
template <typename Scalar>
Matrix CosineGram(const MatrixF& summed, const MatrixF& kept) {
  constexpr Index kBlock = 256;
  // Rows that are summed in the Scalar before they go to a double.
  constexpr Index kRun = 16 * kBlock;
  const Index order = kept.rows();
  Matrix gram = Matrix::Zero(order, order);
  RowMatrix<Scalar> run = RowMatrix<Scalar>::Zero(order, order);
  for (Index first = 0; first < summed.rows(); first += kBlock) {
    const Index end = std::min(first + kBlock, summed.rows());
    const RowMatrix<Scalar> table =
        CosineTable(summed.middleRows(first, end - first), kept).cast<Scalar>();
    AddProduct(table, table, Form::kFirstTransposed, Scalar{1}, run,
               Part::kLower);
    if (end % kRun == 0 || end == summed.rows()) {
      gram.triangularView<Eigen::Lower>() += run.template cast<double>();
      run.setZero();
    }
  }
  return gram;
}

}  // namespace

FourierEmbedding::FourierEmbedding(const Matrix& points, double sigma,
                                   Index features, uint64_t seed)
    : samples_(WithOnes(points)),
      waves_(DrawWaves(points.cols(), sigma, features, seed)) {}

absl::Status FourierEmbedding::SetRidge(double ridge, int fits) {
  ridge_ = ridge;
  factor_.reset();
  denominator_.reset();
  // Costs in multiply-adds for each entry of Z: the Gram matrix takes order /
  // 2, and an iteration makes the entry and uses it twice.
  const Index order = std::min(samples_.rows(), waves_.rows());
  const Index iteration = samples_.cols() + 16;
  max_iterations_ =
      order > kMaxOrder ? 1000 : static_cast<int>(order / 2 / iteration / fits);
  return absl::OkStatus();
}

std::optional<Vector> FourierEmbedding::FitIteratively(
    const Vector& values) const {
  // Conjugate gradients on the dual system, keeping (2 / D) Z' alpha in place
  // of its solution alpha.
  Vector coefficients = Vector::Zero(waves_.rows());
  Vector residual = values;
  Vector direction = values;
  double square = residual.squaredNorm();
  const double enough = kTolerance * kTolerance * square;
  for (int i = 0; !(square <= enough); ++i) {
    if (i == max_iterations_) return std::nullopt;
    const RoundTrip trip = CosineRoundTrip(waves_, samples_, direction);
    const Vector image = Scale() * trip.back + ridge_ * direction;
    const double step = square / direction.dot(image);
    coefficients += step * Scale() * trip.there;
    residual -= step * image;
    const double previous = std::exchange(square, residual.squaredNorm());
    direction = residual + square / previous * direction;
  }
  return coefficients;
}

absl::Status FourierEmbedding::Factorize() {
  const MatrixF& kept = IsPrimal() ? waves_ : samples_;
  const MatrixF& summed = IsPrimal() ? samples_ : waves_;
  if (kept.rows() > kMaxOrder) {
    return Invalid(
        waves_.rows(), " features on ", samples_.rows(),
        " transitions are too many to solve for at this lambda; use at most ",
        kMaxOrder, " features, or raise lambda");
  }
  if (gram_.size() == 0) {
    const double growth = std::sqrt(
        std::max(1.0, static_cast<double>(samples_.rows()) / kTermsForFloat));
    gram_ = ridge_ >= kLeastRidgeForFloat * growth
                ? CosineGram<float>(summed, kept)
                : CosineGram<double>(summed, kept);
    gram_ *= Scale();
  }
  Matrix system = gram_;
  system.diagonal().array() += ridge_;
  factor_ = Cholesky::Factor(std::move(system));
  return factor_ ? absl::OkStatus() : SingularSystem();
}

absl::StatusOr<Vector> FourierEmbedding::Fit(const Vector& values) {
  if (!factor_ && gram_.size() == 0) {
    if (std::optional<Vector> fit = FitIteratively(values)) return *fit;
  }
  if (!factor_) RETURN_IF_ERROR(Factorize());
  if (!factor_) return SingularSystem();
  if (IsPrimal()) {
    return Vector(Scale() *
                  factor_->Solve(CosineSums(waves_, samples_, values)));
  }
  return Vector(Scale() * CosineSums(waves_, samples_, factor_->Solve(values)));
}

Vector FourierEmbedding::Evaluate(const Matrix& points,
                                  const Vector& coefficients) const {
  return CosineSums(WithOnes(points), waves_, coefficients);
}

absl::StatusOr<FourierEmbedding::Denominator>
FourierEmbedding::GetDenominator() {
  if (denominator_) return *denominator_;
  Denominator sum;
  ASSIGN_OR_RETURN(sum.row, Fit(Vector::Ones(samples_.rows())));
  Rng rng(0);
  const MatrixF some =
      samples_(SampleIndices(samples_.rows(), 256, rng), Eigen::all);
  sum.typical = std::abs(Quantile(CosineSums(some, waves_, sum.row), 0.5));
  // Far from the data the phases are random, and the sum has this deviation.
  const double noise = sum.row.norm() / std::sqrt(2.0);
  sum.least = std::clamp(2 * noise, 0.02 * sum.typical, 0.25 * sum.typical);
  denominator_ = sum;
  return sum;
}

absl::StatusOr<Vector> FourierEmbedding::WeightSizes(const Matrix& points) {
  ASSIGN_OR_RETURN(const Denominator denominator, GetDenominator());
  const Vector sums = Evaluate(points, denominator.row);
  return Vector((sums.array() > denominator.least).select(sums, 0));
}

}  // namespace reachmon::trainer
