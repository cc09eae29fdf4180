#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "trainer/methods/network/risk_network.h"

namespace reachmon::trainer {

struct FitOptions {
  // How many blocks to visit in all, repeats included.
  double visits = 0;
  // Added to the mean cross-entropy: decay / 2 times the squared frequencies,
  // coefficients and gains.
  double decay = 0;
  // The peak step of a weight.
  double rate = 0;
  uint64_t seed = 0;
  // The same as `decay`, on the slopes.
  double slope_decay = 0;
};

// Lowers the cross-entropy from the network's present weights, with a step that
// rises and then falls to zero. `progress` takes the share done.
void FitNetwork(
    const std::vector<Examples>& blocks, const FitOptions& options,
    RiskNetwork& network,
    absl::FunctionRef<void(double)> progress = [](double) {});

}  // namespace reachmon::trainer
