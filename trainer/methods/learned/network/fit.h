#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "trainer/methods/learned/network/network.h"

namespace reachmon::trainer {

// Probabilities to fit. Column j is for head first_head + j.
struct Examples {
  MatrixF points;
  int first_head = 0;
  MatrixF labels;
  MatrixF weights;  // 0 where there is no label.
};

struct FitOptions {
  // How many rows to visit in all, repeats included.
  double visits = 0;
  // Added to the mean cross-entropy: decay / 2 times the squared frequencies,
  // in radians, and the mean over heads of the squared coefficients.
  double decay = 0;
  // The peak step of a frequency, in radians.
  double rate = 0.1;
  uint64_t seed = 0;
};

// Lowers the cross-entropy from the network's present weights, by Adam with a
// step that rises and then falls to zero. For equal time it leaves about half
// the error of L-BFGS. `progress` takes the share done.
void FitNetwork(
    std::vector<Examples> examples, const FitOptions& options, Network& network,
    absl::FunctionRef<void(double)> progress = [](double) {});

}  // namespace reachmon::trainer
