#pragma once

#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {

// The shocks as mean + root * parts, where the parts are uncorrelated and of
// unit variance, and which of those cannot be told from a Gaussian that is
// independent of the rest.
//
// Such a part is drawn afresh rather than replayed. That takes the sample's own
// bumps out of the noise, and gives it a tail beyond its largest shock.
class ShockShape {
 public:
  ShockShape() = default;
  // One shock to a row; `rare` are the largest of many more. Without
  // `may_be_gaussian`, every part is replayed.
  ShockShape(const MatrixF& shocks, const MatrixF& rare, bool may_be_gaussian);

  const std::vector<Index>& gaussian() const { return gaussian_; }
  const std::vector<Index>& replayed() const { return replayed_; }
  const Matrix& root() const { return root_; }

  MatrixF ToParts(const Eigen::Ref<const MatrixF>& shocks) const;
  MatrixF ToShocks(const MatrixF& parts) const;

  // At least `least_rows` shocks: whole copies of `shocks`, with Gaussian parts
  // drawn afresh.
  MatrixF Smoothed(const MatrixF& shocks, Index least_rows, Rng& rng) const;

 private:
  RowVector mean_;
  Matrix root_;  // States x parts.
  Matrix to_parts_;
  std::vector<Index> gaussian_;
  std::vector<Index> replayed_;
};

}  // namespace reachmon::trainer
