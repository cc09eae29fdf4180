#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/motion/regression.h"
#include "trainer/methods/learned/dynamics/motion/term_search.h"

namespace reachmon::trainer {

// How one state changes in a step:
//
//   change = offset + unit * (center(z) + spread(z) * shock)
//
// Nothing is assumed of the shock's distribution. The centre is a weighted
// least-squares fit, which leans on quiet rows where the noise is uneven or has
// long tails. The spread is a regression of |residual| with a log link.
//
// It is fitted in stages, since one network serves all of the states.
class StateEquation {
 public:
  StateEquation() = default;
  // Fits the centre with terms alone.
  StateEquation(const FactorTable& table, const TermSearch& search,
                const Vector& changes);
  // Takes the table's row `factor` into the centre, if that is worth its cost.
  void Consider(const FactorTable& table, const TermSearch& search,
                const Vector& changes, int factor);
  // Fits the spread, and the centre again where that calls for weights.
  void Finish(const FactorTable& table, const TermSearch& search,
              const Vector& changes);

  double offset() const { return offset_; }
  double unit() const { return unit_; }
  const Regression& center() const { return center_; }
  const Regression& log_spread() const { return log_spread_; }
  bool is_linear(const Factors& factors) const;
  bool Uses(int factor) const;

  // The changes in the centre's units, with even weights.
  RegressionData InUnits(const FactorTable& table, const Vector& changes) const;

  // Of the fit without `fold`, at a block's table of factors.
  void Predict(const Panel& table, int fold, float* centers,
               float* spreads) const;

 private:
  void FitCorrelation(const FactorTable& table, const TermSearch& search,
                      const Vector& changes);
  // Returns the spread at each row, held out.
  Vector FitSpread(const FactorTable& table, const TermSearch& search,
                   const Vector& residuals);

  double offset_ = 0;
  double unit_ = 0;
  double correlation_ = 0;  // Of successive shocks.
  // Before any was dropped for being too small.
  std::vector<Term> center_terms_;
  std::vector<Term> spread_terms_;
  Regression center_;
  Regression log_spread_;
  // The range that the log of the spread had in the data.
  float least_log_spread_ = 0;
  float most_log_spread_ = 0;
};

}  // namespace reachmon::trainer
