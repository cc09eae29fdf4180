// What the core's text asks of a compiler, as the library provides it, and then
// the part of the core that has no choices. Generated C has standalone/target.h
// in its place.
#pragma once

#include <cfloat>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "reachmon/internal/layout.h"

// The core is C, and the user's own flags compile it.
#pragma GCC diagnostic ignored "-Wold-style-cast"
#pragma GCC diagnostic ignored "-Wzero-as-null-pointer-constant"

// On a host, the attribute would keep GCC from flattening what a function
// calls.
#if defined(__OPTIMIZE__) && !defined(__x86_64__) && !defined(__aarch64__)
#define CORE_INLINE __attribute__((always_inline)) inline
#define CORE_STAGE __attribute__((noinline)) inline
#else
#define CORE_INLINE inline
#define CORE_STAGE inline
#endif
#define CORE_SMALL __attribute__((noinline)) inline
#define CORE_UNROLL
#define CORE_UNROLL_PAIR _Pragma("GCC unroll 2")
#define CORE_PROJECTS

namespace reachmon::internal {

using Size = uint32_t;
// 0 or 1, as wide as a float so that lanes of them vectorise.
using Flag = uint32_t;

#ifdef __SSE2__
CORE_INLINE Flag Both(Flag a, Flag b) { return a & b; }
#else
// A conditional move, which halves the cost on Arm but would be a branch on
// x86.
CORE_INLINE Flag Both(Flag a, Flag b) { return b != 0 ? a : 0; }
#endif
CORE_INLINE Flag Either(Flag a, Flag b) { return a | b; }
CORE_INLINE float Absolute(float value) { return __builtin_fabsf(value); }
CORE_INLINE double Absolute(double value) { return __builtin_fabs(value); }
CORE_INLINE float Root(float value) { return __builtin_sqrtf(value); }
CORE_INLINE float Lesser(float value, float limit) {
  return value < limit ? value : limit;
}

template <typename Value>
CORE_INLINE Value MultiplyAdd(Value a, Value b, Value c) {
  return a * b + c;
}

// Rounds a value to its type, which x87 registers do not, and keeps a compiler
// that may reassociate from cancelling a sum with what follows.
template <typename Value>
CORE_INLINE Value Pin(Value value) {
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    __FLT_EVAL_METHOD__ != 0
  asm("" : "+m"(value));
#endif
  return value;
}

// A constant that the compiler cannot compute with.
CORE_INLINE float Hidden(float value) {
  asm volatile("" : "+m"(value));
  return value;
}

template <typename To, typename From>
CORE_INLINE To BitCast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

// The loader wrote some words as floats.
CORE_INLINE uint32_t ReadWord(const uint32_t* table, size_t index) {
  typedef uint32_t __attribute__((may_alias)) Word;
  return static_cast<const Word*>(table)[index];
}

#include "../core/model.h"
static_assert(sizeof(Model) <= kHeadBytes);

// Offsets are in bytes, from the start of the model's storage.
template <typename T = uint32_t>
CORE_INLINE const T* TableAt(const Model* model, uint32_t offset) {
  const void* address = reinterpret_cast<const char*>(model) + offset;
  return static_cast<const T*>(address);
}

using Value = float;
// clang-format off
#include "../core/bits.h"
#include "../core/curves.h"
#include "../core/heads.h"
#include "../core/drift_sums.h"
// clang-format on

}  // namespace reachmon::internal
