#pragma once

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/risk_network.h"

namespace reachmon::trainer {

// Chooses among best_of's candidates as the runtime does: the safest in
// support, or the safest of all if none is. A long list is searched by its
// menu. It writes their rows of a block of points, and each lane's index in
// `chosen`.
void ChooseInputs(const LearnedSystem& system, const RiskNetwork& network,
                  int steps_left, Panel& points, int* chosen);

// Replaces each start's input by that choice.
void TakeGreedyInputs(const LearnedSystem& system, const RiskNetwork& network,
                      int steps_left, Matrix& starts);

}  // namespace reachmon::trainer
