#include "trainer/methods/learned/dynamics/motion/least_squares.h"

#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

Eigen::Array<double, 1, Eigen::Dynamic> Regressor(const RegressionData& data,
                                                  const Term& term, Index first,
                                                  Index count) {
  const MatrixF& table = data.table.values;
  if (data.correlation == 0)
    return ValuesOf(term, table, first, count).cast<double>();
  const auto value = [&](Index row) {
    return table(term.factors[0], row) * table(term.factors[1], row) *
           table(term.factors[2], row);
  };
  return Eigen::Array<double, 1, Eigen::Dynamic>::NullaryExpr(
      count, [&](Index i) {
        return data.table.chains.Innovation(value, first + i, data.correlation);
      });
}

}  // namespace

bool ClearlyLower(const Vector& errors, const Vector& others) {
  const Vector gains = others - errors;
  const double spread = (gains.array() - gains.mean()).matrix().norm();
  return gains.mean() > spread / std::sqrt(kFolds * (kFolds - 1));
}

LeastSquares::LeastSquares(const RegressionData& data, std::vector<Term> terms)
    : terms_(std::move(terms)),
      in_(terms_.size()),
      rows_(static_cast<double>(data.table.rows())) {
  constexpr Index kPiece = 256;
  const auto count = static_cast<Index>(terms_.size());
  sums_.assign(kFolds + 1, Matrix::Zero(count + 1, count + 1));
  const Vector targets = data.Innovations(data.targets);
  ParallelFor(kFolds, [&](Index fold) {
    const Index end = data.table.fold_starts[fold + 1];
    Matrix design(count + 1, kPiece);
    for (Index first = data.table.fold_starts[fold]; first < end;
         first += kPiece) {
      const Index size = std::min(kPiece, end - first);
      const Eigen::Array<double, 1, Eigen::Dynamic> roots =
          data.weights.segment(first, size).cwiseSqrt();
      auto piece = design.leftCols(size);
      for (Index t = 0; t < count; ++t)
        piece.row(t) = roots * Regressor(data, terms_[t], first, size);
      piece.row(count) =
          roots * targets.segment(first, size).transpose().array();
      AddProduct(piece, piece, Form::kSecondTransposed, 1, sums_[fold],
                 Part::kLower);
    }
    sums_[fold] = Matrix(sums_[fold].selfadjointView<Eigen::Lower>());
  });
  for (int fold = 0; fold < kFolds; ++fold) sums_[kAllFolds] += sums_[fold];
  // Just enough to settle a term that only one fold shows.
  const Vector ridge = 1e-11 * sums_[kAllFolds].diagonal().head(count);
  for (int fold = 0; fold <= kFolds; ++fold) {
    Matrix& swept = swept_.emplace_back(sums_[kAllFolds]);
    if (fold != kAllFolds) swept -= sums_[fold];
    swept.diagonal().head(count) += ridge;
  }
}

std::vector<Term> LeastSquares::Chosen() const {
  std::vector<Term> chosen;
  for (size_t t = 0; t < terms_.size(); ++t) {
    if (in_[t]) chosen.push_back(terms_[t]);
  }
  return chosen;
}

// A term that adds less would need coefficients that cancel beyond float32's
// reach.
bool LeastSquares::IsSpanned(Index term) const {
  return !in_[term] &&
         !(swept_[kAllFolds](term, term) > 1e-8 * sums_[kAllFolds](term, term));
}

double LeastSquares::Significance(Index term) const {
  if (IsSpanned(term)) return 0;
  const Matrix& swept = swept_[kAllFolds];
  const Index target = swept.rows() - 1;
  const double change =
      swept(term, target) * swept(term, target) / std::abs(swept(term, term));
  const double left = swept(target, target) - (in_[term] ? 0 : change);
  constexpr double kRounding = settings::motion::kRounding;
  return change / std::max(left / rows_, kRounding * kRounding);
}

void LeastSquares::Toggle(Index term) {
  if (IsSpanned(term)) return;
  for (Matrix& swept : swept_) {
    const RowVector row = swept.row(term);
    const RowVector ratios = row / row[term];
    swept.noalias() -= ratios.transpose() * row;
    swept.row(term) = in_[term] ? RowVector(-ratios) : ratios;
    swept.col(term) = swept.row(term).transpose().eval();
    swept(term, term) = -1 / row[term];
  }
  in_[term] = !in_[term];
}

Vector LeastSquares::Coefficients(int fold) const {
  const auto count = static_cast<Index>(terms_.size());
  return Vector::NullaryExpr(
      count, [&](Index t) { return in_[t] ? swept_[fold](count, t) : 0; });
}

Vector LeastSquares::HeldOutErrors() const {
  Vector errors(kFolds);
  Vector extended(terms_.size() + 1);
  for (int fold = 0; fold < kFolds; ++fold) {
    extended << Coefficients(fold), -1;
    errors[fold] = std::max(0.0, extended.dot(sums_[fold] * extended));
  }
  return errors;
}

}  // namespace reachmon::trainer
