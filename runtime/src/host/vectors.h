// Registers of floats. Eigen fixes its instruction set at compile time, so
// widths that are found at run time use the compiler's own vectors.
#pragma once

#include <cstring>

#include "../links.h"
#include "dispatch.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace reachmon::internal {

using Float4 [[gnu::vector_size(16)]] = float;
using Float8 [[gnu::vector_size(32)]] = float;
using Float16 [[gnu::vector_size(64)]] = float;

template <int kWidth>
using Vector =
    std::conditional_t<kWidth == 4, Float4,
                       std::conditional_t<kWidth == 8, Float8, Float16>>;

// GCC would work lane by lane, unless it sees the instruction set here.
inline void Fill(Float4& to, float value) { to = value - Float4{}; }
inline void Lower(Float4& value, float limit) {
  value = value < limit ? value : limit;
}

// Keeps a value in a register, where GCC would load it again for each use.
inline void Hold(Float4& /*value*/) {}

#ifdef __x86_64__
[[gnu::target("avx2")]] inline void Hold(Float8& value) {
  asm("" : "+x"(value));
}
[[gnu::target("avx512f")]] inline void Hold(Float16& value) {
  asm("" : "+v"(value));
}
[[gnu::target("avx2")]] inline void Fill(Float8& to, float value) {
  to = _mm256_set1_ps(value);
}
[[gnu::target("avx2")]] inline void Lower(Float8& value, float limit) {
  value = value < limit ? value : limit;
}
[[gnu::target("avx512f")]] inline void Fill(Float16& to, float value) {
  to = _mm512_set1_ps(value);
}
[[gnu::target("avx512f")]] inline void Lower(Float16& value, float limit) {
  value = value < limit ? value : limit;
}
#endif

template <typename Value>
Value Splat(float value) {
  Value result;
  Fill(result, value);
  return result;
}

template <typename Value>
Value LoadVector(const float* from) {
  Value value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename Value>
void StoreVector(const Value& value, float* to) {
  std::memcpy(to, &value, sizeof value);
}

template <typename Value>
struct Operations {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops an alias's attribute.
  typedef uint32_t Bits __attribute__((vector_size(sizeof(Value))));

  static Value Abs(const Value& value) {
    return BitCast<Value>(BitCast<Bits>(value) & INT32_MAX);
  }
  static Value Min(const Value& value, float limit) {
    Value result = value;
    Lower(result, limit);
    return result;
  }
};

// cos(2 pi turns), over kSineScale.
template <typename Value>
Value Feature(const Value& turns) {
  return MonicSine<Value>(0.25f - Operations<Value>::Abs(Wrap<float>(turns)));
}

}  // namespace reachmon::internal
