#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// SplitMix64. Seeding costs nothing, so each piece of parallel work takes its
// own stream and results do not depend on which thread runs it. It also drives
// the distributions of <random>.
class Rng {
 public:
  using result_type = uint64_t;

  explicit Rng(uint64_t seed, uint64_t stream = 0)
      : state_(Mix(Mix(seed + kIncrement) + stream)) {}

  static constexpr uint64_t min() { return 0; }
  static constexpr uint64_t max() {
    return std::numeric_limits<uint64_t>::max();
  }
  uint64_t operator()() { return Mix(state_ += kIncrement); }

  // In [0, 1).
  double Uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) {
    return low + (high - low) * Uniform();
  }
  // In [0, count).
  Index Below(Index count) {
    return static_cast<Index>(Uniform() * static_cast<double>(count));
  }
  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(2 * kPi * Uniform());
  }

 private:
  static constexpr uint64_t kIncrement = 0x9e3779b97f4a7c15;

  static constexpr uint64_t Mix(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  uint64_t state_;
};

}  // namespace reachmon::trainer
