// The body of Project(), which each set of kernels compiles for itself.
#pragma once

#include <algorithm>
#include <cstddef>

#include "../src/arithmetic.h"

namespace reachmon::internal {

// These hashes are part of the model format; see
// docs/reference/model-format.md.
inline uint64_t Mix(uint64_t key) {
  key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
  key = (key ^ key >> 27) * 0x94d049bb133111eb;
  return key ^ key >> 31;
}

inline uint32_t SignBit(uint32_t key) {
  key *= 0x9e3779b1;
  return (key ^ key >> 15) * 0x85ebca6b & 0x80000000;
}

template <typename Scalar>
void AddSigned(const Scalar* __restrict state, const float* __restrict origin,
               uint32_t count, uint32_t key, float* __restrict z) {
  for (size_t i = 0; i < count; ++i, ++key) {
    const auto offset =
        static_cast<float>(state[i] - static_cast<Scalar>(origin[i]));
    z[i] += FloatOf(BitsOf(offset) ^ SignBit(key));
  }
}

template <typename Scalar>
void Fold(const Scalar* state, const float* origin, size_t size, uint64_t seed,
          uint32_t coordinates, float* z) {
  std::fill_n(z, coordinates, 0.0f);
  while (size != 0) {
    const uint64_t key = Mix(seed += 0x9e3779b97f4a7c15);
    auto signs = static_cast<uint32_t>(key);
    auto to = static_cast<uint32_t>((key >> 32) * coordinates >> 32);
    // A rotated row is two runs: to the end of z, and on from its start.
    for (uint32_t row = std::min<size_t>(coordinates, size); row != 0; to = 0) {
      const uint32_t run = std::min(row, coordinates - to);
      AddSigned(state, origin, run, signs, z + to);
      state += run;
      origin += run;
      signs += run;
      row -= run;
      size -= run;
    }
  }
}

}  // namespace reachmon::internal
