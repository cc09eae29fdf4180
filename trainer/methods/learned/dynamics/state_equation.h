#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/regression.h"

namespace reachmon::trainer {

// How one state changes in a step:
//
//   change = center(z) + spread(z) * shock
//
// Nothing is assumed of the shock's distribution. The centre is a weighted
// least-squares fit, which leans on quiet rows where the noise is uneven or has
// long tails. The spread is a regression of |residual| with a log link.
class StateEquation {
 public:
  StateEquation() = default;
  StateEquation(const MatrixF& points, const std::vector<Index>& fold_starts,
                const Vector& changes, Rng rng);

  bool is_linear() const { return center_.is_linear(); }
  bool has_even_spread() const { return log_spread_.is_constant(); }

  // Of the fit without fold `fold`, at `count` points.
  void Predict(const float* points, Index count, int fold, double* centers,
               double* spreads) const;

 private:
  // Returns the spread at each row, held out.
  Vector FitSpread(const RegressionData& rows, const Vector& residuals,
                   Rng& rng);

  // The regressions are of (change - offset_) / unit_.
  double offset_ = 0;
  double unit_ = 0;
  Regression center_;
  Regression log_spread_;
  // The range that the log of the spread had in the data.
  float least_log_spread_ = 0;
  float most_log_spread_ = 0;
};

}  // namespace reachmon::trainer
