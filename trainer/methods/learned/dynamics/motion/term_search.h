#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "trainer/methods/learned/dynamics/motion/least_squares.h"

namespace reachmon::trainer {

// Drops the least significant term until each that remains meets its threshold.
// One at a time, since each of two correlated terms looks idle beside the
// other. The first term stays.
void DropInsignificant(LeastSquares& fit,
                       absl::FunctionRef<double(const Term&)> threshold);

// Finds the few products of factors that a target needs. Physical systems are
// sparse, so this learns from little data, and costs little to roll out.
//
// Each round multiplies the coordinates and the terms so far by every factor,
// and shortlists the products that look most like the residual. One gets in if
// it is significant and the folds agree that it helps.
class TermSearch {
 public:
  // `table` must outlive it.
  explicit TermSearch(const FactorTable& table);

  // The terms of `data`, starting from `terms`, which must have all the linear
  // ones.
  std::vector<Term> Run(const RegressionData& data, std::vector<Term> terms,
                        int most_curved) const;

 private:
  std::vector<Term> Shortlist(const RegressionData& data,
                              const LeastSquares& fit) const;

  const FactorTable& table_;
  std::vector<Index> sample_;
  MatrixF values_;  // Of the table, at the sample.
  // The same less what each coordinate's plainer factors explain, which would
  // hide a curve beside a line that is in already; and their squares.
  Panel novel_;
  Panel squares_;
};

}  // namespace reachmon::trainer
