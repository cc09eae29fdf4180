#pragma once

#include <optional>

#include "schema/model.pb.h"
#include "trainer/methods/learned/dynamics/learned_system.h"
#include "trainer/methods/network/risk_network.h"

namespace reachmon::trainer {

// The networks before any fit. A system fails in several ways, and each alone
// is simple, so a risk starts at each flat face of the sets.
struct InitialNetwork {
  // `model` has the sets. Sizes that are left out are chosen here.
  InitialNetwork(const LearnedSystem& system, const schema::Model& model,
                 std::optional<int> features, std::optional<int> risks,
                 Rng& rng);

  RiskNetwork network;
  // Under best_of, for the planner: of the state alone, with one head.
  std::optional<RiskNetwork> state_network;
};

}  // namespace reachmon::trainer
