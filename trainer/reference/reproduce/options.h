#pragma once

#include <cstdint>
#include <string>

#include "trainer/reference/systems/swarm.h"

namespace reachmon::trainer {

// The paper's settings for every experiment.
inline constexpr double kPaperSigma = 0.1;
inline constexpr double kPaperLambda = 1;
inline constexpr int kPaperFeatures = 15'000;

// The learned method's effort for a quick, rough fit.
inline constexpr double kRoughEffort = 0.1;

struct ReproduceOptions {
  int features() const { return quick ? kPaperFeatures / 10 : kPaperFeatures; }

  // Fewer samples, features, queries and runs.
  bool quick = false;
  uint64_t seed = 1;
  // The folder for heat maps. None are drawn if it is empty.
  std::string plots;
  int vehicles = kPaperVehicles;
};

}  // namespace reachmon::trainer
