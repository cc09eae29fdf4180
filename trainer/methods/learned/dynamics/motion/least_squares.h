#pragma once

#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/methods/learned/dynamics/motion/factors.h"
#include "trainer/methods/learned/dynamics/noise/lingering.h"

namespace reachmon::trainer {

// Rows are dealt into this many folds.
inline constexpr int kFolds = 8;
// In place of a fold: the fit that left nothing out.
inline constexpr int kAllFolds = kFolds;

// Whether the folds agree, to a standard error, that `errors` (one for each
// fold) are lower than `others`.
bool ClearlyLower(const Vector& errors, const Vector& others);

// The factors at the data's points, sorted by fold.
struct FactorTable {
  Index rows() const { return values.cols(); }

  Factors factors;
  MatrixF values;  // A row for each factor.
  // Fold k is the points [fold_starts[k], fold_starts[k + 1]).
  std::vector<Index> fold_starts;
  Chains chains;
};

// Where noise lingers, a state is correlated with its own shock, and plain
// least squares would take the noise for motion. So each row is fitted for what
// is new since the row before it.
struct RegressionData {
  Vector Innovations(const Vector& values) const {
    return table.chains.Innovations(values, correlation);
  }

  const FactorTable& table;
  Vector targets;
  Vector weights;
  double correlation = 0;  // Of successive errors.
};

// Weighted least squares on any subset of some terms, fitted to all rows and
// without each fold. It keeps the sums of squares and products in swept form
// (Goodnight, 1979), where to add or drop a term costs no pass over the data.
class LeastSquares {
 public:
  // It starts with no term in.
  LeastSquares(const RegressionData& data, std::vector<Term> terms);

  const std::vector<Term>& terms() const { return terms_; }
  bool has(Index term) const { return in_[term]; }
  std::vector<Term> Chosen() const;

  // The square of the term's t statistic, whether it is in or would be added.
  // It is 0 for one that the others already span.
  double Significance(Index term) const;
  // Adds a term that is out, unless the others span it, or drops one that is
  // in.
  void Toggle(Index term);

  // Of the fit without `fold`; 0 for the terms that are out.
  Vector Coefficients(int fold) const;
  // Each fold's squared error under the fit without it.
  Vector HeldOutErrors() const;

 private:
  bool IsSpanned(Index term) const;

  std::vector<Term> terms_;
  std::vector<bool> in_;
  double rows_;
  // The target is the last row and column.
  std::vector<Matrix> sums_;
  std::vector<Matrix> swept_;
};

}  // namespace reachmon::trainer
