#pragma once

#include <cstdint>

#include "trainer/methods/learned/fit/initial_network.h"
#include "trainer/methods/learned/fit/training_set.h"

namespace reachmon::trainer {

struct ValueFitOptions {
  uint64_t seed = 0;
  double effort = 1;
  bool extrapolate = false;
};

struct ValueFit {
  RiskNetwork network;
  HeldOutError error;  // Under the final policy.
  int repeats = 0;     // The rollouts that it could afford for each label.
  std::optional<double> policy_loss = {};  // See ChoiceSet::PolicyLoss().
};

// Fits the network to the labeller. Each round labels three times as many
// starts, most of them where the network is unsure. It stops when the error is
// small beside what the amount of data allows, or when the effort is spent.
//
// Under best_of a planner teaches the choice of inputs. The values still come
// from the labeller, and each round flies the network as it then stands.
ValueFit FitValues(const LearnedSystem& system, const InitialNetwork& initial,
                   const Labeller& labeller, const ValueFitOptions& options,
                   Reporter& reporter);

}  // namespace reachmon::trainer
