#pragma once

#include <algorithm>
#include <cmath>

#include "trainer/core/base/random.h"

namespace reachmon::trainer {

inline double NormalCdf(double z) {
  return 0.5 * std::erfc(-z / std::sqrt(2.0));
}

// Beta(2, 1/2) is 1 - t^2 where t has the density 3/4 (1 - t^2) on [-1, 1],
// which is that of the median of three uniform draws.
inline double DrawBeta(Rng& rng) {
  const double a = rng.Uniform(-1, 1);
  const double b = rng.Uniform(-1, 1);
  const double t =
      std::clamp(rng.Uniform(-1, 1), std::min(a, b), std::max(a, b));
  return 1 - t * t;
}

// The distribution function of DrawBeta().
inline double BetaCdf(double x) {
  const double t = std::sqrt(1 - std::clamp(x, 0.0, 1.0));
  return (1 - t) * (1 - t) * (2 + t) / 2;
}

}  // namespace reachmon::trainer
