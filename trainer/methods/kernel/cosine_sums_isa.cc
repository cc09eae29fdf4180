#include "trainer/methods/kernel/cosine_sums_isa.h"

#include "trainer/core/numerics/lanes.h"

namespace reachmon::trainer::REACHMON_ISA {
namespace {

using std::ptrdiff_t;

// Independent chains, which hide the latency of each multiply-add.
constexpr int kChains = 4;
constexpr int kStrip = kChains * kFloatLanes;
// Terms that are summed in float32 before they go to a double.
constexpr ptrdiff_t kRun = 128;

// The cosines of one row against the panel's columns from `first`.
[[gnu::always_inline]] inline void Cosines(const PhasePairs& pairs,
                                           ptrdiff_t row, ptrdiff_t first,
                                           Floats* cosines) {
  const float* vector = pairs.rows + row * pairs.size;
  Floats turns[kChains] = {};
  for (ptrdiff_t k = 0; k < pairs.size; ++k) {
    const auto* panel =
        reinterpret_cast<const Floats*>(pairs.panel + k * kPanelWidth + first);
    for (int c = 0; c < kChains; ++c) turns[c] += vector[k] * panel[c];
  }
  for (int c = 0; c < kChains; ++c) cosines[c] = Turns(turns[c]).Cosine();
}

void Store(const Floats* strip, float* into) {
  for (int c = 0; c < kChains; ++c)
    reinterpret_cast<Floats*>(into)[c] = strip[c];
}

void AddSums(const PhasePairs& pairs, const float* weights, double* sums,
             float* table) {
  for (ptrdiff_t begin = 0; begin < pairs.row_count; begin += kRun) {
    const ptrdiff_t end =
        begin + kRun < pairs.row_count ? begin + kRun : pairs.row_count;
    for (ptrdiff_t first = 0; first < kPanelWidth; first += kStrip) {
      Floats run[kChains] = {};
      for (ptrdiff_t row = begin; row < end; ++row) {
        Floats cosines[kChains];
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
  const auto* factors = reinterpret_cast<const Floats*>(weights);
  for (ptrdiff_t row = 0; row < row_count; ++row) {
    const auto* cosines =
        reinterpret_cast<const Floats*>(table + row * kPanelWidth);
    auto* sum = reinterpret_cast<Floats*>(parts + row * kMostLanes);
    for (int c = 0; c < kPanelWidth / kFloatLanes; ++c)
      *sum += cosines[c] * factors[c];
  }
}

void FillTable(const PhasePairs& pairs, float* table, ptrdiff_t stride) {
  for (ptrdiff_t row = 0; row < pairs.row_count; ++row) {
    for (ptrdiff_t first = 0; first < kPanelWidth; first += kStrip) {
      Floats cosines[kChains];
      Cosines(pairs, row, first, cosines);
      Store(cosines, table + row * stride + first);
    }
  }
}

}  // namespace

const CosineSumKernels kCosineSumKernels = {AddSums, AddParts, FillTable};

}  // namespace reachmon::trainer::REACHMON_ISA
