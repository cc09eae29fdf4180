#include "trainer/methods/learned/dynamics/regression.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

constexpr Index kBlockRows = 1024;

// The weighted sums of squares and products of (design, target), for each fold
// and then for all rows. A fit without a fold needs only a subtraction.
class Moments {
 public:
  Moments(const RegressionData& data, const Matrix& frequencies)
      : size_(data.points.cols()),
        terms_(1 + size_ + frequencies.cols()),
        sums_(kFolds + 1, Matrix::Zero(terms_ + 1, terms_ + 1)) {
    ParallelFor(kFolds, [&](Index fold) {
      const Index end = data.fold_starts[fold + 1];
      for (Index i = data.fold_starts[fold]; i < end; i += kBlockRows) {
        const Index count = std::min(kBlockRows, end - i);
        Matrix rows(count, terms_ + 1);
        rows << DesignMatrix(frequencies, data.points.middleRows(i, count)),
            data.targets.segment(i, count);
        rows.array().colwise() *= data.weights.segment(i, count).array().sqrt();
        sums_[fold] += Gram(rows);
      }
    });
    for (int fold = 0; fold < kFolds; ++fold) sums_[kAllFolds] += sums_[fold];
  }

  Vector PenaltiesFor(double ridge) const {
    return Penalties(size_, terms_ - 1 - size_, ridge);
  }

  Cholesky Factor(int fold, const Vector& penalties) const {
    Matrix normal = Without(fold).topLeftCorner(terms_, terms_);
    normal.diagonal() += penalties;
    // Rounding can leave a tiny ridge short of positive definite.
    for (double extra = 1e-14 * sums_[kAllFolds](0, 0);; extra *= 10) {
      if (auto cholesky = Cholesky::Factor(normal)) return *std::move(cholesky);
      normal.diagonal().array() += extra;
    }
  }

  Vector Solve(int fold, const Vector& penalties) const {
    return Factor(fold, penalties)
        .Solve(Without(fold).col(terms_).head(terms_));
  }

  double SquaredError(int fold, const Vector& coefficients) const {
    Vector extended(terms_ + 1);
    extended << coefficients, -1;
    return std::max(0.0, extended.dot(sums_[fold] * extended));
  }

  // Each fold's error under the fit without it.
  Vector HeldOutErrors(double ridge) const {
    Vector errors(kFolds);
    ParallelFor(kFolds, [&](Index k) {
      const int fold = static_cast<int>(k);
      errors[k] = SquaredError(fold, Solve(fold, PenaltiesFor(ridge)));
    });
    return errors;
  }

 private:
  Matrix Without(int fold) const {
    if (fold == kAllFolds) return sums_[kAllFolds];
    return sums_[kAllFolds] - sums_[fold];
  }

  Index size_;
  Index terms_;
  std::vector<Matrix> sums_;
};

// Walks from the basis's ridge to the best nearby, and returns its errors.
Vector TuneRidge(const RegressionData& data, Basis& basis) {
  const Moments moments(data, basis.frequencies);
  Vector best = moments.HeldOutErrors(basis.ridge);
  for (const double factor : {5.0, 0.2}) {
    int steps = 0;
    for (; steps < 8; ++steps) {
      const Vector errors = moments.HeldOutErrors(basis.ridge * factor);
      if (errors.sum() > 0.9995 * best.sum()) break;
      best = errors;
      basis.ridge *= factor;
    }
    if (steps > 0) break;
  }
  return best;
}

// Drops the least significant slope until all that remain are significant. One
// at a time, since each of two correlated columns looks idle beside the other.
Vector PruneSlopes(const Moments& moments, Index rows, double significance) {
  constexpr double kDropped = 1e30;
  Vector penalties = moments.PenaltiesFor(0);
  while (true) {
    const Vector coefficients = moments.Solve(kAllFolds, penalties);
    const Vector variances =
        moments.Factor(kAllFolds, penalties).Inverse().diagonal() *
        moments.SquaredError(kAllFolds, coefficients) /
        static_cast<double>(rows);
    Index weakest = 0;
    double least = significance * significance;
    for (Index j = 1; j < penalties.size(); ++j) {
      const double score = coefficients[j] * coefficients[j] / variances[j];
      if (penalties[j] == kDropped || !(score < least)) continue;
      least = score;
      weakest = j;
    }
    if (weakest == 0) return penalties;
    penalties[weakest] = kDropped;
  }
}

}  // namespace

bool ClearlyLower(const Vector& errors, const Vector& others) {
  const Vector gains = others - errors;
  const double spread = (gains.array() - gains.mean()).matrix().norm();
  return gains.mean() > spread / std::sqrt(kFolds * (kFolds - 1));
}

Basis Regression::ChooseBasis(const RegressionData& data, int most_features,
                              Rng& rng) {
  const Index rows = data.points.rows();
  const int search_features = std::min(96, most_features);
  const std::vector<Index> sample =
      SampleIndices(rows, std::clamp<Index>(rows / 10, 1'500, 5'000), rng);
  const Bandwidths bandwidths =
      SearchBandwidths(data.points(sample, Eigen::all), data.targets(sample),
                       data.weights(sample), search_features, rng);
  std::vector<Basis> candidates;
  if (!bandwidths.basis.empty()) {
    candidates.push_back(bandwidths.basis);
    for (const bool rough : {false, true}) {
      candidates.push_back(
          {DrawFrequencies(bandwidths.inverse, most_features, rough, rng),
           bandwidths.basis.ridge * most_features / search_features});
    }
  } else if (rows > 2 * static_cast<Index>(sample.size())) {
    // All the rows may show a bend that the sample could not.
    candidates.push_back(
        {DrawFrequencies(bandwidths.inverse, search_features, true, rng), 1e3});
  }

  Basis best;
  if (candidates.empty()) return best;
  Vector least = Moments(data, best.frequencies).HeldOutErrors(0);
  for (Basis& candidate : candidates) {
    const Vector errors = TuneRidge(data, candidate);
    // A strong marginal likelihood is not overruled by folds that disagree.
    const bool first_of_strong = best.empty() && !bandwidths.basis.empty();
    if (first_of_strong ? errors.sum() < least.sum()
                        : ClearlyLower(errors, least)) {
      best = candidate;
      least = errors;
    }
  }
  return best;
}

Regression::Regression(const RegressionData& data, const Basis& basis,
                       double significance)
    : linear_(kFolds + 1, 1 + data.points.cols()) {
  const Moments moments(data, basis.frequencies);
  const Vector penalties =
      basis.empty() ? PruneSlopes(moments, data.points.rows(), significance)
                    : moments.PenaltiesFor(basis.ridge);
  Matrix fits(kFolds + 1, penalties.size());
  ParallelFor(kFolds + 1, [&](Index fold) {
    fits.row(fold) = moments.Solve(static_cast<int>(fold), penalties);
  });
  constexpr double kNegligible = 1e-20;
  fits = (fits.array().abs() < kNegligible).select(0, fits);
  linear_ = fits.leftCols(linear_.cols());
  if (basis.empty()) return;
  cosines_ =
      CosineSum(basis.frequencies, fits.rightCols(basis.frequencies.cols()));
}

bool Regression::is_constant() const {
  return is_linear() && (linear_.size() == 0 ||
                         linear_.rightCols(linear_.cols() - 1).isZero(0));
}

void Regression::Predict(const float* points, Index count, int fold,
                         float* values) const {
  if (cosines_.empty()) {
    std::fill_n(values, count, 0);
  } else {
    cosines_.Evaluate(points, count, fold, 1, values);
  }
  if (linear_.size() == 0) return;
  const Index size = linear_.cols() - 1;
  const auto intercept = static_cast<float>(linear_(fold, 0));
  for (Index i = 0; i < count; ++i) values[i] += intercept;
  for (Index j = 0; j < size; ++j) {
    const auto slope = static_cast<float>(linear_(fold, 1 + j));
    if (slope == 0) continue;
    for (Index i = 0; i < count; ++i) values[i] += slope * points[i * size + j];
  }
}

Vector Regression::PredictHeldOut(const RegressionData& data) const {
  VectorF values(data.points.rows());
  ParallelFor(kFolds, [&](Index fold) {
    const Index begin = data.fold_starts[fold];
    Predict(data.points.data() + begin * data.points.cols(),
            data.fold_starts[fold + 1] - begin, static_cast<int>(fold),
            values.data() + begin);
  });
  return values.cast<double>();
}

}  // namespace reachmon::trainer
