#include "trainer/methods/kernel/cosine_sums_isa.h"

#include "trainer/core/numerics/lanes.h"

namespace reachmon::trainer::REACHMON_ISA {
namespace {

using std::ptrdiff_t;

using Lanes = Register<float>::Type;
constexpr int kLanes = Register<float>::kLanes;

// Independent chains, which hide the latency of each multiply-add.
constexpr int kChains = 4;
constexpr int kStrip = kChains * kLanes;
// Terms that are summed in float32 before they go to a double.
constexpr ptrdiff_t kRun = 128;

// The cosines of one row against the panel's columns from `first`.
[[gnu::always_inline]] inline void Cosines(const PhasePairs& pairs,
                                           ptrdiff_t row, ptrdiff_t first,
                                           Lanes* cosines) {
  // cos(2 pi r) in powers of r^2, highest first, to 2e-8 for |r| <= 1/2.
  constexpr float kSeries[] = {6.52865866f,  -25.9676025f, 60.1676328f,
                               -85.4501399f, 64.9391175f,  -19.7392045f,
                               0.999999989f};
  constexpr float kRounder = 0x1.8p23f;

  const float* vector = pairs.rows + row * pairs.size;
  Lanes turns[kChains] = {};
  for (ptrdiff_t k = 0; k < pairs.size; ++k) {
    const auto* panel =
        reinterpret_cast<const Lanes*>(pairs.panel + k * kPanelWidth + first);
    for (int c = 0; c < kChains; ++c) turns[c] += vector[k] * panel[c];
  }
  for (int c = 0; c < kChains; ++c) {
    const Lanes rest = turns[c] - ((turns[c] + kRounder) - kRounder);
    const Lanes square = rest * rest;
    Lanes sum = kSeries[0] * square + kSeries[1];
    for (int k = 2; k < 7; ++k) sum = sum * square + kSeries[k];
    cosines[c] = sum;
  }
}

void Store(const Lanes* strip, float* into) {
  for (int c = 0; c < kChains; ++c)
    reinterpret_cast<Lanes*>(into)[c] = strip[c];
}

void AddSums(const PhasePairs& pairs, const float* weights, double* sums,
             float* table) {
  for (ptrdiff_t begin = 0; begin < pairs.row_count; begin += kRun) {
    const ptrdiff_t end =
        begin + kRun < pairs.row_count ? begin + kRun : pairs.row_count;
    for (ptrdiff_t first = 0; first < kPanelWidth; first += kStrip) {
      Lanes run[kChains] = {};
      for (ptrdiff_t row = begin; row < end; ++row) {
        Lanes cosines[kChains];
        Cosines(pairs, row, first, cosines);
        for (int c = 0; c < kChains; ++c) run[c] += weights[row] * cosines[c];
        if (table != nullptr) Store(cosines, table + row * kPanelWidth + first);
      }
      float flat[kStrip];
      __builtin_memcpy(flat, run, sizeof flat);
      for (int j = 0; j < kStrip; ++j) sums[first + j] += flat[j];
    }
  }
}

void AddParts(const float* __restrict table, ptrdiff_t row_count,
              const float* __restrict weights, float* __restrict parts) {
  const auto* factors = reinterpret_cast<const Lanes*>(weights);
  for (ptrdiff_t row = 0; row < row_count; ++row) {
    const auto* cosines =
        reinterpret_cast<const Lanes*>(table + row * kPanelWidth);
    auto* sum = reinterpret_cast<Lanes*>(parts + row * kMostLanes);
    for (int c = 0; c < kPanelWidth / kLanes; ++c)
      *sum += cosines[c] * factors[c];
  }
}

void FillTable(const PhasePairs& pairs, float* table, ptrdiff_t stride) {
  for (ptrdiff_t row = 0; row < pairs.row_count; ++row) {
    for (ptrdiff_t first = 0; first < kPanelWidth; first += kStrip) {
      Lanes cosines[kChains];
      Cosines(pairs, row, first, cosines);
      Store(cosines, table + row * stride + first);
    }
  }
}

}  // namespace

const CosineSumKernels kCosineSumKernels = {AddSums, AddParts, FillTable};

}  // namespace reachmon::trainer::REACHMON_ISA
