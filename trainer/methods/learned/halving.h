#pragma once

#include <vector>

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/risk_network.h"
#include "trainer/methods/learned/observed.h"

namespace reachmon::trainer {

// A fresh start, flown in the dynamics of each half of the data. The mean of
// the two shows the network's error, and half their difference the data's.
struct HalvedTrial {
  Eigen::RowVectorXf regressors;  // The network's features, then the point.
  int steps_left;
  double weight;  // Undoes the choice of starts that are in doubt.
  double odds;    // Of failure, by the network.
  double repeats;
  double failures[2];
};

// Splits the data in halves by whole episodes, in several ways, and spends
// about `paths` rollouts on them. A path that leaves the data fails.
//
// A network that was fitted to a `blend` is judged by that, and not by the
// rollouts that it improved on. Networks that left out different folds then
// stand for the halves.
std::vector<HalvedTrial> FlyHalves(const LearnedSystem& system,
                                   const RiskNetwork& network,
                                   const ObservedLabels* blend, double paths,
                                   uint64_t seed, Reporter& reporter);

}  // namespace reachmon::trainer
