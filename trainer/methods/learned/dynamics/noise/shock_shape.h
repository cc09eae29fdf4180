#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/noise/noise.h"

namespace reachmon::trainer {

// The shocks as mean + root * parts, where the parts are uncorrelated and of
// unit variance, and which of those cannot be told from a Gaussian that is
// independent of the rest.
//
// For small risks such a part is drawn afresh rather than replayed, which gives
// it a tail beyond its largest shock.
class ShockShape {
 public:
  // Unless the noise is pooled, every part is replayed.
  explicit ShockShape(const Noise& noise);

  const std::vector<Index>& gaussian() const { return gaussian_; }
  const std::vector<Index>& replayed() const { return replayed_; }
  const Matrix& root() const { return root_; }

  MatrixF ToParts(const Eigen::Ref<const MatrixF>& shocks) const;
  MatrixF ToShocks(const MatrixF& parts) const;

 private:
  RowVector mean_;
  Matrix root_;  // States x parts.
  Matrix to_parts_;
  std::vector<Index> gaussian_;
  std::vector<Index> replayed_;
};

}  // namespace reachmon::trainer
