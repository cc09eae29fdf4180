#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"
#include "trainer/core/numerics/cosine.h"
#include "trainer/methods/learned/dynamics/basis.h"

namespace reachmon::trainer {

// Rows are dealt into this many folds, with whole episodes kept together.
inline constexpr int kFolds = 8;
// In place of a fold: the fit that left nothing out.
inline constexpr int kAllFolds = kFolds;

// Whether the folds agree, to a standard error, that `errors` (one for each
// fold) are lower than `others`.
bool ClearlyLower(const Vector& errors, const Vector& others);

struct RegressionData {
  const MatrixF& points;  // In standard units, sorted by fold.
  // Fold k is the rows [fold_starts[k], fold_starts[k + 1]).
  const std::vector<Index>& fold_starts;
  Vector targets;
  Vector weights;
};

// One output as a linear term plus ridge regression on random cosines. Beside
// the fit to all rows, it keeps the fit without each fold, which gives honest
// residuals.
class Regression {
 public:
  // Zero everywhere.
  Regression() = default;

  // Chooses the bandwidths by marginal likelihood, then the kernel and ridge by
  // cross-validation. Cosines must beat linear terms to be kept.
  static Basis ChooseBasis(const RegressionData& data, int most_features,
                           Rng& rng);

  // Without cosines, a slope within `significance` standard errors of zero is
  // dropped: physical systems are sparse, and errors add up over the horizon.
  Regression(const RegressionData& data, const Basis& basis,
             double significance);

  bool is_constant() const;
  bool is_linear() const { return cosines_.empty(); }

  // Of the fit without fold `fold`, at `count` points.
  void Predict(const float* points, Index count, int fold, float* values) const;
  // At each of the rows, from the fit that did not see it.
  Vector PredictHeldOut(const RegressionData& data) const;

 private:
  Matrix linear_;      // A row of (intercept, slopes) for each fit.
  CosineSum cosines_;  // A head for each fit.
};

}  // namespace reachmon::trainer
