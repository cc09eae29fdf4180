#include "trainer/methods/learned/dynamics/motion/motion_isa.h"

#include "trainer/core/numerics/lanes.h"
#include "trainer/methods/network/layers_isa.h"

namespace reachmon::trainer::REACHMON_ISA {
namespace {

void Standardize(const double* __restrict state, double center, double scale,
                 float* __restrict out) {
  for (int l = 0; l < kLanes; ++l)
    out[l] = static_cast<float>((state[l] - center) * scale);
}

void Hinge(const float* in, float sign, float knot, float* out) {
  for (int l = 0; l < kLanes; l += kFloatLanes)
    At(out + l) = Most(sign * (At(in + l) - knot), 0);
}

void SmoothStep(const float* in, float width, float knot, float* out) {
  for (int l = 0; l < kLanes; l += kFloatLanes) {
    const Floats t = Least(Most((At(in + l) - knot) * (1 / width), -1), 1);
    At(out + l) = t * (1.5F - 0.5F * t * t);
  }
}

void SumTerms(const Term* terms, const float* coefficients, int count,
              const float* table, float* out) {
  constexpr int kVectors = 8;
  for (int l = 0; l < kLanes; l += kVectors * kFloatLanes) {
    Floats sums[kVectors] = {};
    for (int t = 0; t < count; ++t) {
      const auto row = [&](int i) {
        return table + terms[t].factors[i] * kLanes + l;
      };
      const float* const a = row(0);
      const float* const b = row(1);
      const float* const c = row(2);
#pragma GCC unroll 8
      for (int v = 0; v < kVectors; ++v) {
        const int at = v * kFloatLanes;
        sums[v] += coefficients[t] * (At(a + at) * At(b + at) * At(c + at));
      }
    }
    for (int v = 0; v < kVectors; ++v) At(out + l + v * kFloatLanes) = sums[v];
  }
}

void Spread(float least, float most, float* values) {
  for (int l = 0; l < kLanes; l += kFloatLanes)
    At(values + l) = Exp(Least(Most(At(values + l), least), most));
}

void Move(double offset, double unit, const float* __restrict center,
          const float* __restrict spread, const float* __restrict shock,
          double* __restrict state) {
  for (int l = 0; l < kLanes; ++l)
    state[l] += offset + unit * (center[l] + spread[l] * shock[l]);
}

void SquaredNorm(const float* in, int rows, float* out) {
  for (int l = 0; l < kLanes; l += kFloatLanes) {
    Floats sum = {};
    for (int i = 0; i < rows; ++i)
      sum += At(in + i * kLanes + l) * At(in + i * kLanes + l);
    At(out + l) = sum;
  }
}

void KeepWithin(const float* in, int rows, const float* lower,
                const float* upper, float* inside) {
  for (int l = 0; l < kLanes; l += kFloatLanes) {
    Floats kept = At(inside + l);
    for (int i = 0; i < rows; ++i) {
      const Floats value = At(in + i * kLanes + l);
      kept = value >= lower[i] ? kept : 0;
      kept = value <= upper[i] ? kept : 0;
    }
    At(inside + l) = kept;
  }
}

}  // namespace

const MotionKernels kMotionKernels = {Standardize, Hinge,     SmoothStep,
                                      SumTerms,    Spread,    Move,
                                      SquaredNorm, KeepWithin};

}  // namespace reachmon::trainer::REACHMON_ISA
