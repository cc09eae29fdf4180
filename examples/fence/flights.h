#pragma once

#include <functional>
#include <vector>

#include "reachmon/guard.h"
#include "vehicle.h"

namespace fence {

inline constexpr int kFlightSteps = 200;

// Says at each step of a flight, from 0, whether to fall back.
using Supervisor =
    std::function<reachmon::GuardResult(const State& state, int step)>;

struct Sample {
  State state;
  reachmon::GuardResult verdict;
};
using Flight = std::vector<Sample>;

// The payload, in kg, comes aboard half way.
Flight Fly(const mjModel& model, uint64_t seed, const Supervisor& supervisor,
           double payload = 0);

Supervisor Nobody();
// Falls back within `distance` of the fence, for as long at least as a guard
// does.
Supervisor DistanceRule(double distance);

struct Tally {
  void Add(const Flight& flight);
  double overridden_share() const {
    return 1.0 * overridden / (flights * kFlightSteps);
  }

  int flights = 0;
  int violating = 0;  // Flights that crossed the fence.
  int drifting = 0;
  int overridden = 0;  // Steps.
};

}  // namespace fence
