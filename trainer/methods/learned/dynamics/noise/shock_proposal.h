#pragma once

#include "trainer/methods/learned/dynamics/noise/shock_shape.h"

namespace reachmon::trainer {

// Shocks for importance sampling: the dangerous ones come far more often than
// they really do, each with a weight that undoes this.
//
// A replayed part of the noise is given an exponential tail past its largest
// shock, since a fresh one exceeds all M recorded ones about once in M. Noise
// that is not pooled has no common tail to favour, so there only that extension
// and the rare shocks of a thinned log are proposed, now and then.
class ShockProposal {
 public:
  // Each row of `directions` is a unit vector over the noise's parts, along
  // which a shock does harm. `noise` must outlive it.
  ShockProposal(const Noise& noise, const ShockShape& shape,
                const Matrix& directions, Rng& rng);

  // Whether it replaces every shock.
  bool is_whole() const { return share_ == 1; }
  // Replaces shocks of a block as the noise drew them from `rows`, and
  // multiplies each lane's weight by its own.
  void Replace(Rng& rng, const int32_t* rows, Panel& shocks,
               float* weights) const;

 private:
  const Shocks& recorded_;
  double share_ = 1;
  MatrixF shocks_;
  VectorF weights_;
};

}  // namespace reachmon::trainer
