// Branch-free arithmetic that keeps its meaning under -ffast-math.
#pragma once

#include <cstdint>
#include <cstring>
#include <limits>

namespace reachmon::internal {

inline constexpr double kTurnsPerRadian = 0.15915494309189533577;
// Here a float resolves only 1/128 of a turn, so larger phases mean nothing.
inline constexpr float kMaxTurns = 65536;

template <typename To, typename From>
To BitCast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

// The exponent and the top of the fraction, which order numbers by magnitude
// and put NaN last. A compiler may assume std::isfinite() away, but not this.
inline uint32_t Magnitude(float value) { return BitCast<uint32_t>(value) << 1; }
inline uint32_t Magnitude(double value) {
  return static_cast<uint32_t>(BitCast<uint64_t>(value) >> 31);
}

template <typename Scalar>
inline constexpr uint32_t kInfiniteMagnitude = sizeof(Scalar) == sizeof(float)
                                                   ? 0xff000000
                                                   : 0xffe00000;

template <typename Scalar>
bool IsFinite(Scalar value) {
  return Magnitude(value) < kInfiniteMagnitude<Scalar>;
}

inline float Abs(float value) { return __builtin_fabsf(value); }
inline double Abs(double value) { return __builtin_fabs(value); }

inline float Clamp(float value, float low, float high) {
  const float raised = value < low ? low : value;
  return raised > high ? high : raised;
}

// Rounds a value to its type, which x87 registers do not, and keeps a compiler
// that may reassociate from cancelling a sum with what follows.
template <typename Value>
void Pin([[maybe_unused]] Value& value) {
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    __FLT_EVAL_METHOD__ != 0
  asm("" : "+m"(value));
#endif
}

// Adding this leaves no bits for a fraction, and so rounds to a whole number.
template <typename Scalar>
inline constexpr Scalar kRounder = Scalar{1.5} /
                                   std::numeric_limits<Scalar>::epsilon();

// Whether the processor rounds to nearest, as kRounder needs. In any other mode
// one of the two sums goes to the next whole number.
template <typename Scalar>
[[gnu::always_inline]] inline bool RoundsToNearest() {
  // Hidden, or the compiler would find the sums in its own mode.
  auto bits = BitCast<uint32_t>(static_cast<float>(kRounder<Scalar>));
  asm volatile("" : "+r"(bits));
  const Scalar rounder = BitCast<float>(bits);
  Scalar below = rounder - Scalar{0.25};
  Scalar above = rounder + Scalar{0.25};
  Pin(below);
  Pin(above);
  return below >= above;
}

// `turns` less the nearest whole number, for |turns| < 2^22. A Value is a
// Scalar or a vector of them.
template <typename Scalar, typename Value>
Value Wrap(const Value& turns) {
  Value whole = turns + kRounder<Scalar>;
  Pin(whole);
  whole -= kRounder<Scalar>;
  Pin(whole);
  return turns - whole;
}

// cos(2 pi t) = sin(2 pi a) with a = 1/4 - |Wrap(t)|, and that is kSineScale *
// MonicSine(a) to within 6e-7 (minimax on |a| <= 1/4). Callers scale a whole
// sum at once.
inline constexpr float kSineScale = -70.9932673f;

template <typename Value>
Value MonicSine(const Value& a) {
  const Value square = a * a;
  return a * (((square - 1.14575306f) * square + 0.582268482f) * square -
              0.0885036607f);
}

template <typename Scalar>
float CosineOfTurns(Scalar turns) {
  return kSineScale *
         MonicSine(0.25f - Abs(static_cast<float>(Wrap<Scalar>(turns))));
}

// Subtracts before rounding, so that a double far from zero keeps its
// precision.
template <typename Scalar>
float Offset(Scalar value, float origin) {
  return static_cast<float>(value - static_cast<Scalar>(origin));
}

}  // namespace reachmon::internal
