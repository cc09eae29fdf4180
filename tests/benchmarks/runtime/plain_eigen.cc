#include "tests/benchmarks/runtime/plain_eigen.h"

#include <Eigen/Core>
#include <cmath>

namespace reachmon::test {

// Flattened, or GCC leaves Eigen's smallest helpers as calls.
[[gnu::flatten]] void PlainEigen(benchmark::State& run) {
  constexpr int kStates = 6;
  constexpr int kFeatures = 128;
  constexpr int kRows = 4096;
  using Features = Eigen::Matrix<float, kFeatures, 1>;
  using Frequencies = Eigen::Matrix<float, kFeatures, kStates>;
  using States = Eigen::Matrix<float, kStates, kRows>;
  const Frequencies frequencies = 2.5f * Frequencies::Random();
  const Features phases = 3.14f * Features::Random();
  const Features coefficients = 0.35f * Features::Random();
  const States states = 0.7f * States::Random();
  while (run.KeepRunningBatch(kRows)) {
    for (int row = 0; row < kRows; ++row) {
      // Eigen vectorises each step only if it is evaluated apart.
      const Features angles = frequencies.lazyProduct(states.col(row)) + phases;
      const Features features = angles.array().cos();
      const float logit = coefficients.dot(features);
      benchmark::DoNotOptimize(1 / (1 + std::exp(-logit)));
    }
  }
  run.SetItemsProcessed(run.iterations());
}

}  // namespace reachmon::test
