#include "trainer/methods/learned/dynamics/motion/regression.h"

#include "trainer/methods/learned/dynamics/motion/term_search.h"

namespace reachmon::trainer {

Regression::Regression(const RegressionData& data,
                       const std::vector<Term>& terms, double significance) {
  const auto count = static_cast<Index>(terms.size());
  LeastSquares fit(data, terms);
  for (Index t = 0; t < count; ++t) fit.Toggle(t);
  DropInsignificant(fit,
                    [&](const Term&) { return significance * significance; });
  terms_ = fit.Chosen();
  error_ = fit.HeldOutErrors().sum();
  for (int fold = 0; fold <= kFolds; ++fold) {
    const Vector all = fit.Coefficients(fold);
    for (Index t = 0; t < count; ++t) {
      if (fit.has(t)) coefficients_.push_back(static_cast<float>(all[t]));
    }
  }
}

Vector Regression::PredictHeldOut(const FactorTable& table) const {
  Eigen::RowVectorXf values = Eigen::RowVectorXf::Zero(table.rows());
  const float* coefficient = coefficients_.data();
  for (int fold = 0; fold < kFolds; ++fold) {
    const Index first = table.fold_starts[fold];
    const Index count = table.fold_starts[fold + 1] - first;
    for (const Term& term : terms_)
      values.segment(first, count).array() +=
          *coefficient++ * ValuesOf(term, table.values, first, count);
  }
  return values.cast<double>();
}

}  // namespace reachmon::trainer
