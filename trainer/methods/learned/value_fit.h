#pragma once

#include <cstdint>

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/network.h"
#include "trainer/methods/learned/observed.h"
#include "trainer/methods/learned/rollouts.h"

namespace reachmon::trainer {

struct ValueFitOptions {
  int features = 0;
  uint64_t seed = 0;
  double effort = 1;
  bool extrapolate = false;
  const ObservedLabels* observed = nullptr;
};

struct ValueFit {
  Network network;
  // Of rollouts from starts across the support, under the final policy.
  RolloutCounts counts;
  // The network's root-mean-square error against labels at starts that it had
  // not seen, with the labels' own noise taken out.
  double error = 0;
  // Starts across the support.
  Matrix starts;
};

// The second stage of the learned method: fits the network to rollouts. Each
// round labels more starts, half of them where the network is unsure, until its
// error is small beside what the amount of data allows, or the work runs out.
//
// Under best_of the heads are first learned in order, since each is flown by
// those before it. Every later round flies the network as it then stands, which
// is policy iteration.
ValueFit FitValues(const LearnedSystem& system, const ValueFitOptions& options,
                   Reporter& reporter);

}  // namespace reachmon::trainer
