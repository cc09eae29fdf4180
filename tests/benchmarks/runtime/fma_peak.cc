#include "tests/benchmarks/runtime/fma_peak.h"

#include "benchmark/benchmark.h"
#include "runtime/kernels/host/dispatch.h"

namespace reachmon::test {

int64_t RunMultiplyAdds() {
  return internal::WithWidestVectors([](auto width) {
    // More chains than latency times ports on any processor so far.
    constexpr int kChains = 12;
    constexpr int kRounds = 4096;
    constexpr int kWidth = decltype(width)::value;
    // NOLINTNEXTLINE(modernize-use-using): GCC drops an alias's attribute.
    typedef float Vector __attribute__((vector_size(4 * kWidth)));
    float half = 0.5f;
    benchmark::DoNotOptimize(half);
    const Vector factor = half - Vector{};
    Vector sums[kChains];
    for (int i = 0; i < kChains; ++i) sums[i] = factor * static_cast<float>(i);
    for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
      for (Vector& sum : sums) sum = sum * factor + factor;
    }
    Vector total = {};
    for (const Vector& sum : sums) total += sum;
    asm volatile("" : : "m"(total));
    return int64_t{kChains} * kRounds * kWidth;
  });
}

}  // namespace reachmon::test
