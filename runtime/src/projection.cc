#include "reachmon/internal/projection.h"

#include <algorithm>

#include "dispatch.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {
namespace {

// These hashes are part of the model format; see docs/model-format.md.
uint64_t RowKey(uint64_t seed, uint64_t row) {
  uint64_t key = seed + (row + 1) * 0x9e3779b97f4a7c15;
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
    for (size_t row = 0, start = 0; start < size; ++row, start += coordinates) {
      const uint64_t key = RowKey(seed, row);
      const auto signs = static_cast<uint32_t>(key);
      const auto shift = static_cast<uint32_t>((key >> 32) * coordinates >> 32);
      const auto count =
          static_cast<uint32_t>(std::min<size_t>(coordinates, size - start));
      const uint32_t head = std::min(count, coordinates - shift);
      AddSigned(state + start, origin + start, head, signs, z + shift);
      AddSigned(state + start + head, origin + start + head, count - head,
                signs + head, z);
    }
  });
}

template void Project(const float*, const float*, size_t, uint64_t, uint32_t,
                      float*);
template void Project(const double*, const float*, size_t, uint64_t, uint32_t,
                      float*);

}  // namespace reachmon::internal
