#pragma once

#include <vector>

#include "trainer/core/dataset/splits.h"
#include "trainer/methods/path/path_network.h"

namespace reachmon::trainer {

// What each half of the flights says of a fit to the other half.
struct HeldOutFindings {
  bool mirrored = false;  // Mirroring predicts better.
  double widening = 1;    // Of the spreads, at which it predicts best.
  // About how far the logit of a small risk is off, in a fit to both halves.
  double logit_error = 0;
};

// Each of `halves` has indices of examples.
HeldOutFindings CrossCheck(const Examples& examples, const Fold& halves,
                           PathFitOptions options);

}  // namespace reachmon::trainer
