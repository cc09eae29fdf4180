#pragma once

#include <functional>
#include <string>
#include <vector>

#include "trainer/core/base/random.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/fence/host_fence.h"

// Simulated vehicles that move alike everywhere, for models with a frame.
namespace reachmon::test {

// The position comes first, and then the velocity.
using PilotedState = std::vector<double>;

struct Piloted {
  schema::Problem Problem() const;
  // Anywhere near zero, and in its usual motion.
  PilotedState Draw(trainer::Rng& rng) const;
  // Logs of so many rows in all.
  trainer::Dataset Fly(int rows, trainer::Rng& rng) const;

  std::string name;
  std::string problem;  // Its states and its frame.
  PilotedState start;   // Heading along the first axis.
  std::function<void(PilotedState&, trainer::Rng&)> step;
};

inline constexpr double kPilotedStep = 0.2;
inline constexpr int kPilotedHorizon = 15;

const std::vector<Piloted>& PilotedVehicles();
const Piloted& PilotedVehicle(const std::string& name);

// With default settings, unless `effort` says otherwise.
trainer::HostModel TrainPiloted(const Piloted& vehicle, int rows, uint64_t seed,
                                double effort = 1);

}  // namespace reachmon::test
