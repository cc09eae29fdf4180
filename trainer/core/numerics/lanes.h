#pragma once

// Vectors of the widest register, for files named *_isa.cc.
namespace reachmon::trainer::REACHMON_ISA {

#if defined(__AVX512F__)
inline constexpr int kRegisterBytes = 64;
#elif defined(__AVX2__)
inline constexpr int kRegisterBytes = 32;
#else
inline constexpr int kRegisterBytes = 16;
#endif

template <typename Scalar>
struct Register {
  static constexpr int kLanes = kRegisterBytes / sizeof(Scalar);
  // It may be loaded from the address of any Scalar.
  using Type [[gnu::vector_size(kRegisterBytes), gnu::aligned(sizeof(Scalar)),
               gnu::may_alias]] = Scalar;
};

using Floats = Register<float>::Type;
inline constexpr int kFloatLanes = Register<float>::kLanes;

inline const Floats& At(const float* from) {
  return *reinterpret_cast<const Floats*>(from);
}
inline Floats& At(float* from) { return *reinterpret_cast<Floats*>(from); }
inline Floats Least(Floats a, float b) { return a < b ? a : b; }
inline Floats Most(Floats a, float b) { return a > b ? a : b; }

// Adding this rounds a float below 2^22 to a whole number in its low bits.
inline constexpr float kRounder = 0x1.8p23F;

// The terms are for rising powers of x.
template <int kTerms>
[[gnu::always_inline]] inline Floats Polynomial(Floats x,
                                                const float (&terms)[kTerms]) {
  Floats sum = x * terms[kTerms - 1] + terms[kTerms - 2];
#pragma GCC unroll 8
  for (int i = kTerms - 3; i >= 0; --i) sum = sum * x + terms[i];
  return sum;
}

// As 2^k exp(r) with |r| <= log(2) / 2. The limits keep gradients clear of slow
// denormal numbers.
inline Floats Exp(Floats x) {
  using Integers = Register<int>::Type;
  constexpr float kTaylor[] = {1, 1, 1 / 2.F, 1 / 6.F, 1 / 24.F, 1 / 120.F};
  x = Least(Most(x, -30), 30);
  const Floats rounded = x * 1.44269504F + kRounder;
  const Integers power = reinterpret_cast<Integers>(rounded) + 127;
  return Polynomial(x - (rounded - kRounder) * 0.693147181F, kTaylor) *
         reinterpret_cast<Floats>((power & 0xff) << 23);
}

// The trainer's one cosine: least-squares fits on [-1/2, 1/2] turns, good to
// 1e-7.
class Turns {
 public:
  explicit Turns(Floats turns)
      : rest_(turns - ((turns + kRounder) - kRounder)) {}

  Floats Cosine() const {
    constexpr float kTerms[] = {0.999999989F, -19.7392045F, 64.9391175F,
                                -85.4501399F, 60.1676328F,  -25.9676025F,
                                6.52865866F};
    return Polynomial(rest_ * rest_, kTerms);
  }
  Floats Sine() const {
    constexpr float kTerms[] = {6.28318279F,  -41.3414194F, 81.5961381F,
                                -76.5796809F, 41.2037128F,  -12.2688106F};
    return rest_ * Polynomial(rest_ * rest_, kTerms);
  }

 private:
  Floats rest_;
};

}  // namespace reachmon::trainer::REACHMON_ISA
