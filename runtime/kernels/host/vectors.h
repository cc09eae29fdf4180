// Registers of floats. Eigen fixes its instruction set at compile time, so
// widths that are found at run time use the compiler's own vectors.
#pragma once

#include <cstring>

#include "../../src/arithmetic.h"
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
[[gnu::target("avx2")]] inline void DropWholeTurns(Float8& turns) {
  turns -=
      _mm256_round_ps(turns, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}
[[gnu::target("avx512dq")]] inline void DropWholeTurns(Float16& turns) {
  turns = _mm512_maskz_reduce_ps(0xffff, turns,
                                 _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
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

// The core's curves, for each lane of a register.
template <typename Value>
struct Curves {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops an alias's attribute.
  typedef uint32_t Bits __attribute__((vector_size(sizeof(Value))));

  static Bits BitsOf(const Value& value) { return BitCast<Bits>(value); }
  static Value FloatOf(const Bits& bits) { return BitCast<Value>(bits); }
  static Value Absolute(const Value& value) {
    return FloatOf(BitsOf(value) & INT32_MAX);
  }
  static Value Lesser(Value value, float limit) {
    Lower(value, limit);
    return value;
  }

#include "../../core/curves.h"
};

// Wave(), in fewer steps where one instruction rounds to nearest in any mode.
template <typename Value>
Value Feature(const Value& turns) {
  using Math = Curves<Value>;
  if constexpr (sizeof(Value) == sizeof(Float4)) {
    return Math::Wave(turns);
  } else {
    Value fraction = turns;
    DropWholeTurns(fraction);
    return Math::NearWave(fraction);
  }
}

}  // namespace reachmon::internal
