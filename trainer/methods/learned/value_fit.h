#pragma once

#include <cstdint>

#include "trainer/methods/learned/initial_network.h"
#include "trainer/methods/learned/training_set.h"

namespace reachmon::trainer {

struct ValueFitOptions {
  uint64_t seed = 0;
  double effort = 1;
  bool extrapolate = false;
  Teacher teacher = nullptr;
};

struct ValueFit {
  RiskNetwork network;  // Of whole points.
  // At starts across the support that it had not seen, under the final policy.
  HeldOutError error;
  double policy_loss = 0;  // Under best_of; see ChoiceSet::PolicyLoss().
  // How many rollouts would take the work that the fit was allowed.
  double budget_in_paths = 0;
};

// The second stage of the learned method: fits the network to rollouts, or to a
// teacher. Each round labels more starts, many of them where the network is
// unsure, until its error is small beside what the amount of data allows, or
// the work runs out.
//
// Under best_of a planner teaches the choice of inputs. The values still come
// from rollouts, and each round flies the network as it then stands.
ValueFit FitValues(const LearnedSystem& system, InitialNetwork initial,
                   const ValueFitOptions& options, Reporter& reporter);

}  // namespace reachmon::trainer
