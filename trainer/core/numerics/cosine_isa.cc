#include "trainer/core/numerics/cosine_isa.h"

#include <cstdint>
#include <cstring>

#include "trainer/core/numerics/lanes.h"

namespace reachmon::trainer::REACHMON_ISA {
namespace {

constexpr int kLanes = Register<float>::kLanes;
using Floats = float __attribute__((vector_size(4 * kLanes)));
using Integers = int32_t __attribute__((vector_size(4 * kLanes)));
using Four = float __attribute__((vector_size(16)));
using Size = std::ptrdiff_t;

constexpr float kTwoPi = 6.28318531F;
// Adding this rounds a float below 2^22 to a whole number in its low bits.
constexpr float kRounder = 12582912.0F;

Floats Load(const float* from, Size count = kLanes) {
  Floats value = {};
  std::memcpy(&value, from, count * sizeof(float));
  return value;
}

void Store(Floats value, float* to, Size count = kLanes) {
  std::memcpy(to, &value, count * sizeof(float));
}

float Sum(Floats value) {
  Four parts[kLanes / 4];
  std::memcpy(parts, &value, sizeof value);
  Four sum = parts[0];
  for (int i = 1; i < kLanes / 4; ++i) sum += parts[i];
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

template <int kTerms>
Floats Polynomial(Floats x, const float (&terms)[kTerms]) {
  Floats sum = x * terms[kTerms - 1] + terms[kTerms - 2];
#pragma GCC unroll 8
  for (int i = kTerms - 3; i >= 0; --i) sum = sum * x + terms[i];
  return sum;
}

// Least-squares fits on [-1/2, 1/2] turns, good to 1e-7.
constexpr float kCosine[] = {0.999999989F, -19.7392045F, 64.9391175F,
                             -85.4501399F, 60.1676328F,  -25.9676024F,
                             6.52865864F};
constexpr float kSine[] = {6.28318279F,  -41.3414194F, 81.5961381F,
                           -76.5796809F, 41.2037128F,  -12.2688106F};

// exp(x) for x <= 0, as 2^k exp(r) with |r| <= log(2) / 2.
Floats ExpOfNegative(Floats x) {
  constexpr float kTaylor[] = {1,        1,         1 / 2.F,  1 / 6.F,
                               1 / 24.F, 1 / 120.F, 1 / 720.F};
  // The floor also keeps gradients clear of slow denormal numbers.
  x = x > -30.0F ? x : Floats{} - 30.0F;
  const Floats rounded = x * 1.44269504F + kRounder;
  const Integers power = (reinterpret_cast<Integers>(rounded) + 127) & 0xff;
  return Polynomial(x - (rounded - kRounder) * 0.693147181F, kTaylor) *
         reinterpret_cast<Floats>(power << 23);
}

// A matrix of scalars that are broadcast against rows of features.
struct Scalars {
  const float* data;
  Size row_stride;
  Size depth_stride;
};

// Calls finish(offset, sum) for each vector of rows [row, row + kRows) of
// start + a b, where `start` is one row or null.
template <int kRows, typename Finish>
void MultiplyRows(Scalars a, Size row, Size depth, const float* b,
                  const float* start, Size features, Finish finish) {
  for (Size column = 0; column < features; column += 2 * kLanes) {
    Floats sums[kRows][2] = {};
    if (start != nullptr) {
      for (auto& sum : sums) {
        sum[0] = Load(start + column);
        sum[1] = Load(start + column + kLanes);
      }
    }
    for (Size k = 0; k < depth; ++k) {
      const Floats left = Load(b + k * features + column);
      const Floats right = Load(b + k * features + column + kLanes);
#pragma GCC unroll 4
      for (int r = 0; r < kRows; ++r) {
        const float scalar =
            a.data[(row + r) * a.row_stride + k * a.depth_stride];
        sums[r][0] += scalar * left;
        sums[r][1] += scalar * right;
      }
    }
#pragma GCC unroll 4
    for (int r = 0; r < kRows; ++r) {
      finish((row + r) * features + column, sums[r][0]);
      finish((row + r) * features + column + kLanes, sums[r][1]);
    }
  }
}

template <typename Finish>
void Multiply(Scalars a, Size rows, Size depth, const float* b,
              const float* start, Size features, Finish finish) {
  Size row = 0;
  for (; row + 4 <= rows; row += 4) {
    MultiplyRows<4>(a, row, depth, b, start, features, finish);
  }
  if (row + 2 <= rows) {
    MultiplyRows<2>(a, row, depth, b, start, features, finish);
    row += 2;
  }
  if (row < rows) MultiplyRows<1>(a, row, depth, b, start, features, finish);
}

void AddProduct(Scalars a, Size rows, Size depth, const float* b, Size features,
                float* to) {
  Multiply(a, rows, depth, b, nullptr, features,
           [=](Size at, Floats sum) { Store(Load(to + at) + sum, to + at); });
}

template <bool kWithSines>
void Waves(const CosineLayer& layer, const float* points, Size count,
           float* cosines, float* sines) {
  Multiply({points, layer.size, 1}, count, layer.size, layer.frequencies,
           layer.frequencies + Size{layer.size} * layer.features,
           layer.features, [=](Size at, Floats turns) {
             const Floats r = turns - ((turns + kRounder) - kRounder);
             Store(Polynomial(r * r, kCosine), cosines + at);
             if (kWithSines) Store(r * Polynomial(r * r, kSine), sines + at);
           });
}

void Features(const CosineLayer& layer, const float* points, Size count,
              float* cosines, float* sines) {
  if (sines == nullptr) {
    Waves<false>(layer, points, count, cosines, nullptr);
  } else {
    Waves<true>(layer, points, count, cosines, sines);
  }
}

template <int kRows>
void SumRows(const CosineLayer& layer, const float* cosines, float* sums) {
  const Size features = layer.features;
  for (Size head = 0; head < layer.heads; ++head) {
    Floats dots[kRows] = {};
    for (Size k = 0; k < features; k += kLanes) {
      const Floats weights = Load(layer.coefficients + head * features + k);
#pragma GCC unroll 8
      for (int r = 0; r < kRows; ++r) {
        dots[r] += weights * Load(cosines + r * features + k);
      }
    }
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) {
      sums[r * layer.heads + head] = Sum(dots[r]) + layer.intercepts[head];
    }
  }
}

void Sums(const CosineLayer& layer, const float* cosines, Size count,
          float* sums) {
  Size i = 0;
  for (; i + 8 <= count; i += 8) {
    SumRows<8>(layer, cosines + i * layer.features, sums + i * layer.heads);
  }
  for (; i < count; ++i) {
    SumRows<1>(layer, cosines + i * layer.features, sums + i * layer.heads);
  }
}

Size Least(Size a, Size b) { return a < b ? a : b; }

void Evaluate(const CosineLayer& layer, const float* points, Size count,
              float* sums, float* scratch) {
  for (Size i = 0; i < count; i += kCosineBlock) {
    const Size rows = Least(kCosineBlock, count - i);
    Waves<false>(layer, points + i * layer.size, rows, scratch, nullptr);
    Sums(layer, scratch, rows, sums + i * layer.heads);
  }
}

// Replaces each sum s by the cross-entropy's derivative in s.
void LogisticErrors(const float* labels, const float* weights, Size count,
                    float* sums) {
  const auto replace = [&](Size at, Size lanes) {
    const Floats s = Load(sums + at, lanes);
    const Floats small = ExpOfNegative(s > 0 ? -s : s);
    const Floats probability = (s > 0 ? Floats{} + 1 : small) / (1 + small);
    Store(Load(weights + at, lanes) * (probability - Load(labels + at, lanes)),
          sums + at, lanes);
  };
  Size at = 0;
  for (; at + kLanes <= count; at += kLanes) replace(at, kLanes);
  if (at < count) replace(at, count - at);
}

void AddGradient(const CosineLayer& layer, const float* points, Size count,
                 const float* labels, const float* weights,
                 const CosineGradient& gradient, float* scratch) {
  const Size features = layer.features;
  const Size heads = layer.heads;
  float* const cosines = scratch;
  float* const slopes = cosines + kCosineBlock * features;
  float* const errors = slopes + kCosineBlock * features;
  constexpr float kOne = 1;
  for (Size i = 0; i < count; i += kCosineBlock) {
    const Size rows = Least(kCosineBlock, count - i);
    const float* const x = points + i * layer.size;
    Waves<true>(layer, x, rows, cosines, slopes);
    Sums(layer, cosines, rows, errors);
    LogisticErrors(labels + i * heads, weights + i * heads, rows * heads,
                   errors);
    for (Size r = 0; r < rows; ++r) {
      for (Size h = 0; h < heads; ++h) {
        gradient.intercepts[h] += errors[r * heads + h];
      }
    }
    AddProduct({errors, 1, heads}, heads, rows, cosines, features,
               gradient.coefficients);
    // The sines become the loss's derivatives in the phases.
    Multiply({errors, heads, 1}, rows, heads, layer.coefficients, nullptr,
             features, [=](Size at, Floats sum) {
               Store(-kTwoPi * sum * Load(slopes + at), slopes + at);
             });
    AddProduct({x, 1, layer.size}, layer.size, rows, slopes, features,
               gradient.frequencies);
    AddProduct({&kOne, 0, 0}, 1, rows, slopes, features,
               gradient.frequencies + layer.size * features);
  }
}

}  // namespace

const CosineKernels kCosineKernels = {Features, Evaluate, AddGradient};

}  // namespace reachmon::trainer::REACHMON_ISA
