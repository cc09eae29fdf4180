#pragma once

#include <cstdint>
#include <optional>

namespace reachmon::trainer {

// The settings of the paper's estimators. Cross-validation chooses those that
// are left out.
struct KernelOptions {
  // The bandwidth of exp(-|x - x'|^2 / (2 sigma^2)), in the data's own units.
  // Without it, each column's bandwidth is in proportion to its spread.
  std::optional<double> sigma;
  // The lambda of G + lambda M I.
  std::optional<double> lambda;
  std::optional<bool> normalize;
  uint64_t seed = 1;
};

struct RffOptions : KernelOptions {
  int features = 2048;
};

}  // namespace reachmon::trainer
