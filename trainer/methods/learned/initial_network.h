#pragma once

#include <optional>
#include <vector>

#include "schema/model.pb.h"
#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/risk_network.h"

namespace reachmon::trainer {

// The network before any fit. A system fails in several ways, and each alone is
// simple, so a risk starts at each flat face of the sets.
struct InitialNetwork {
  // `model` has the sets. Sizes that are left out are chosen here.
  InitialNetwork(const LearnedSystem& system, const schema::Model& model,
                 std::optional<int> features, std::optional<int> risks,
                 Rng& rng);

  // The map of (1, point) through which the network sees a point. Where a state
  // and an input matter only through the mean next state, there are fewer
  // dimensions to learn.
  Matrix reduction;
  RiskNetwork network;
  // Under best_of, for the planner: of the state alone, with one head.
  std::optional<RiskNetwork> state_network;
};

}  // namespace reachmon::trainer
