#pragma once

#include "trainer/methods/network/risk_network.h"

// The losses of a block whose lanes are rival inputs. `odds` are the predicted
// odds of failure.
namespace reachmon::trainer {

// Moves each state's labels together, until their mean is the predictions'.
// Returns `shifted`.
const float* ShiftLabels(const Examples& block, const float* odds,
                         float* shifted);

// Adds the regret's slope in the log of each lane's chance of success. The
// regret is how far the label of a soft choice lies above the lowest. That is
// nearly linear in the labels, so their noise hardly biases it.
void AddRegretPulls(const Examples& block, const float* odds, float* pulls);

}  // namespace reachmon::trainer
