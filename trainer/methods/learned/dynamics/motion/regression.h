#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/motion/least_squares.h"

namespace reachmon::trainer {

// One output as a sum of terms. Beside the fit to all rows, it keeps the fit
// without each fold, which gives honest residuals.
class Regression {
 public:
  // Zero everywhere.
  Regression() = default;
  // The first term is the constant. One within `significance` standard errors
  // of zero is dropped: physical systems are sparse, and errors add up over the
  // horizon.
  Regression(const RegressionData& data, const std::vector<Term>& terms,
             double significance);

  const std::vector<Term>& terms() const { return terms_; }
  bool is_constant() const { return terms_.size() <= 1; }
  // The sum of the held-out squared errors.
  double error() const { return error_; }

  // Of the fit without `fold`, at a block's table of factors.
  void Predict(const Panel& table, int fold, float* values) const {
    Moves().sum_terms(terms_.data(),
                      coefficients_.data() + fold * terms_.size(),
                      static_cast<int>(terms_.size()), table.data(), values);
  }
  // At each of the rows, from the fit that did not see it.
  Vector PredictHeldOut(const FactorTable& table) const;

 private:
  std::vector<Term> terms_;
  std::vector<float> coefficients_;  // A row for each fit.
  double error_ = 0;
};

}  // namespace reachmon::trainer
