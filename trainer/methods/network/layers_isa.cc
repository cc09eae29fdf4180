#include "trainer/methods/network/layers_isa.h"

#include "trainer/core/numerics/lanes.h"

namespace reachmon::trainer::REACHMON_ISA {
namespace {

using Size = std::ptrdiff_t;

// A tile of 4 x kTileVectors sums fills half of the registers.
constexpr int kTileVectors = kRegisterBytes == 64 ? 4 : 2;

float Sum(Floats value) {
  using Four [[gnu::vector_size(16)]] = float;
  Four parts[kFloatLanes / 4];
  __builtin_memcpy(parts, &value, sizeof value);
  for (int half = kFloatLanes / 8; half > 0; half /= 2) {
    for (int i = 0; i < half; ++i) parts[i] += parts[i + half];
  }
  return (parts[0][0] + parts[0][2]) + (parts[0][1] + parts[0][3]);
}

template <int kRows, int kVectors>
void MultiplyTile(Scalars a, int depth, const float* b, Size width,
                  float* out) {
  Floats sums[kRows][kVectors] = {};
  for (Size k = 0; k < depth; ++k, b += width) {
#pragma GCC unroll 4
    for (int i = 0; i < kRows; ++i) {
      const float scalar = a.data[i * a.row_step + k * a.depth_step];
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v)
        sums[i][v] += scalar * At(b + v * kFloatLanes);
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < kRows; ++i) {
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v)
      At(out + i * width + v * kFloatLanes) = sums[i][v];
  }
}

template <int kVectors>
void MultiplyStrip(Scalars a, int rows, int depth, const float* b, Size width,
                   float* out) {
  for (; rows >= 4; rows -= 4, a.data += 4 * a.row_step, out += 4 * width) {
    MultiplyTile<4, kVectors>(a, depth, b, width, out);
  }
  for (; rows > 0; --rows, a.data += a.row_step, out += width) {
    MultiplyTile<1, kVectors>(a, depth, b, width, out);
  }
}

void Multiply(Scalars a, int rows, int depth, const float* b, int width,
              float* out) {
  constexpr int kStrip = kTileVectors * kFloatLanes;
  int j = 0;
  for (; j + kStrip <= width; j += kStrip)
    MultiplyStrip<kTileVectors>(a, rows, depth, b + j, width, out + j);
  for (; j < width; j += kFloatLanes)
    MultiplyStrip<1>(a, rows, depth, b + j, width, out + j);
}

template <int kRows, int kColumns>
void AddDotsTile(const float* a, const float* b, Size width, float* out,
                 Size stride) {
  Floats sums[kRows][kColumns] = {};
  for (Size k = 0; k < width; k += kFloatLanes) {
#pragma GCC unroll 4
    for (int i = 0; i < kRows; ++i) {
#pragma GCC unroll 4
      for (int j = 0; j < kColumns; ++j)
        sums[i][j] += At(a + i * width + k) * At(b + j * width + k);
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < kRows; ++i) {
#pragma GCC unroll 4
    for (int j = 0; j < kColumns; ++j) out[i * stride + j] += Sum(sums[i][j]);
  }
}

template <int kRows>
void AddDotsRows(const float* a, const float* b, int b_rows, Size width,
                 float* out, Size stride) {
  int j = 0;
  for (; j + kTileVectors <= b_rows; j += kTileVectors)
    AddDotsTile<kRows, kTileVectors>(a, b + j * width, width, out + j, stride);
  for (; j < b_rows; ++j)
    AddDotsTile<kRows, 1>(a, b + j * width, width, out + j, stride);
}

void AddDots(const float* a, int a_rows, const float* b, int b_rows, int width,
             float* out, int stride) {
  Size i = 0;
  for (; i + 4 <= a_rows; i += 4)
    AddDotsRows<4>(a + i * width, b, b_rows, width, out + i * stride, stride);
  for (; i < a_rows; ++i)
    AddDotsRows<1>(a + i * width, b, b_rows, width, out + i * stride, stride);
}

void Blend(const float* in, float in_share, Size count, float out_share,
           float* out) {
  for (Size i = 0; i < count; i += kFloatLanes)
    At(out + i) = out_share * At(out + i) + in_share * At(in + i);
}

void Modulate(const float* in, Size count, float* out) {
  for (Size i = 0; i < count; i += kFloatLanes) At(out + i) *= At(in + i);
}

void Cosine(float* values, Size count, float* slopes) {
  for (Size i = 0; i < count; i += kFloatLanes) {
    const Turns turns(At(values + i) * 0.159154943F);
    At(values + i) = turns.Cosine();
    if (slopes != nullptr) At(slopes + i) = -turns.Sine();
  }
}

void Ramp(float* values, Size count, float* slopes) {
  for (Size i = 0; i < count; i += kFloatLanes) {
    const Floats x = At(values + i);
    const Floats slope = Least(Most(0.5F * x + 0.5F, 0), 1);
    At(values + i) = slope * (x + 1 - slope);
    if (slopes != nullptr) At(slopes + i) = slope;
  }
}

void Risks(const RiskBlock& block) {
  for (Size l = 0; l < kLanes; l += kFloatLanes) At(block.odds + l) = Floats{};
  for (Size k = 0; k < block.risks; ++k) {
    const float gain = block.gains[k * block.stride];
    const float tail = block.tail_unit * block.gains[k * block.stride + 1];
    for (Size l = 0; l < kLanes; l += kFloatLanes) {
      const Size at = k * kLanes + l;
      const Floats score = At(block.scores + at) + gain * At(block.shared + at);
      const Floats odds = Exp(-score * (1 + tail * score * score));
      At(block.scores + at) = score;
      At(block.own_odds + at) = odds;
      Floats& total = At(block.odds + l);
      total = Least(total + odds * (1 + total), 1e24F);
    }
  }
}

void Pulls(const float* all_odds, const RiskLoss& loss, float* pulls) {
  for (Size l = 0; l < kLanes; l += kFloatLanes) {
    const Floats odds = At(all_odds + l);
    const Floats label = At(loss.labels + l);
    const Floats size = odds / (1 + odds) + loss.least_risk;
    const Floats capped = label / loss.most_ratio;
    At(pulls + l) = At(loss.weights + l) *
                    (1 + loss.relative / (size > capped ? size : capped)) *
                    (label / odds - (1 - label));
  }
}

void RiskGradient(const RiskBlock& block, const float* pulls, float* in_shared,
                  float* in_gains) {
  // Past this score a risk is decided, and a wrong label pulls no harder.
  constexpr float kDecided = 10;
  for (Size k = 0; k < block.risks; ++k) {
    const float gain = block.gains[k * block.stride];
    const float tail = block.tail_unit * block.gains[k * block.stride + 1];
    Floats in_gain = {};
    Floats in_tail = {};
    for (Size l = 0; l < kLanes; l += kFloatLanes) {
      const Size at = k * kLanes + l;
      const Floats odds = At(block.own_odds + at);
      const Floats in_logit = At(pulls + l) * odds / (1 + odds);
      const Floats score =
          Least(Most(At(block.scores + at), -kDecided), kDecided);
      const Floats in_score = in_logit * (1 + 3 * tail * score * score);
      At(block.scores + at) = in_score;
      At(in_shared + at) += gain * in_score;
      in_gain += in_score * At(block.shared + at);
      in_tail += in_logit * score * score * score;
    }
    in_gains[k * block.stride] += Sum(in_gain);
    in_gains[k * block.stride + 1] += block.tail_unit * Sum(in_tail);
  }
}

void Adam(AdamStep step, Size count, float* __restrict gradient,
          float* __restrict mean, float* __restrict square) {
  // It keeps an idle weight's means clear of slow denormal numbers.
  constexpr float kLeast = 1e-20F;
  for (Size i = 0; i < count; ++i) {
    const float g = gradient[i];
    const float m = mean[i] + (1 - step.gradient_memory) * (g - mean[i]);
    mean[i] = __builtin_fabsf(m) > kLeast ? m : 0;
    square[i] += (1 - step.square_memory) * (g * g + kLeast - square[i]);
    // The second part matters only just after the axes have turned.
    gradient[i] =
        step.rate * m /
        __builtin_sqrtf(square[i] > m * m / 16 ? square[i] : m * m / 16);
  }
}

}  // namespace

const LayerKernels kLayerKernels = {Multiply,     AddDots, Blend, Modulate,
                                    Cosine,       Ramp,    Risks, Pulls,
                                    RiskGradient, Adam};

}  // namespace reachmon::trainer::REACHMON_ISA
