#include "reachmon/internal/projection.h"

#include <algorithm>

#include "dispatch.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {
namespace {

// These hashes are part of the model format; see docs/model-format.md.
uint64_t Mix(uint64_t key) {
  key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
  key = (key ^ key >> 27) * 0x94d049bb133111eb;
  return key ^ key >> 31;
}

uint32_t SignBit(uint32_t key) {
  key *= 0x9e3779b1;
  return (key ^ key >> 15) * 0x85ebca6b & 0x80000000;
}

template <typename Scalar>
void AddSigned(const Scalar* __restrict state, const float* __restrict origin,
               uint32_t count, uint32_t key, float* __restrict z) {
  for (size_t i = 0; i < count; ++i, ++key) {
    const auto offset =
        static_cast<float>(state[i] - static_cast<Scalar>(origin[i]));
    z[i] += BitCast<float>(BitCast<uint32_t>(offset) ^ SignBit(key));
  }
}

}  // namespace

template <typename Scalar>
void Project(const Scalar* state, const float* origin, size_t size,
             uint64_t seed, uint32_t coordinates, float* z) {
  WithWidestVectors([=](auto /*width*/) {
    std::fill_n(z, coordinates, 0.0f);
    const Scalar* from = state;
    const float* center = origin;
    uint64_t counter = seed;
    for (size_t left = size; left != 0;) {
      const uint64_t key = Mix(counter += 0x9e3779b97f4a7c15);
      auto signs = static_cast<uint32_t>(key);
      auto to = static_cast<uint32_t>((key >> 32) * coordinates >> 32);
      // A rotated row is two runs: to the end of z, and on from its start.
      for (uint32_t row = std::min<size_t>(coordinates, left); row != 0;
           to = 0) {
        const uint32_t run = std::min(row, coordinates - to);
        AddSigned(from, center, run, signs, z + to);
        from += run;
        center += run;
        signs += run;
        row -= run;
        left -= run;
      }
    }
  });
}

template void Project(const float*, const float*, size_t, uint64_t, uint32_t,
                      float*);
template void Project(const double*, const float*, size_t, uint64_t, uint32_t,
                      float*);

}  // namespace reachmon::internal
