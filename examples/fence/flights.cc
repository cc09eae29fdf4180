#include "flights.h"

#include <algorithm>

namespace fence {

Flight Fly(const mjModel& model, uint64_t seed, const Supervisor& supervisor,
           double payload) {
  Vehicle vehicle(model, seed);
  Flight flight;
  for (int step = 0; step < kFlightSteps; ++step) {
    if (step == kFlightSteps / 2) vehicle.AddPayload(payload);
    flight.push_back({vehicle.state(), supervisor(vehicle.state(), step)});
    vehicle.Step(flight.back().verdict.fallback);
  }
  return flight;
}

Supervisor Nobody() {
  return [](const State&, int) {
    return reachmon::GuardResult{{}, /*fallback=*/false};
  };
}

Supervisor DistanceRule(double distance) {
  return [distance, held = 0U](const State& state, int step) mutable {
    const bool holds =
        step > 0 && held > 0 && held < reachmon::GuardOptions().hold_steps;
    held = holds || state[0] > -distance ? held + 1 : 0;
    return reachmon::GuardResult{{}, /*fallback=*/held > 0};
  };
}

void Tally::Add(const Flight& flight) {
  const auto count = [&](const auto& holds) {
    return static_cast<int>(std::count_if(flight.begin(), flight.end(), holds));
  };
  ++flights;
  violating +=
      std::min(1, count([](const Sample& at) { return at.state[0] > 0; }));
  drifting +=
      std::min(1, count([](const Sample& at) { return at.verdict.drift; }));
  overridden += count([](const Sample& at) { return at.verdict.fallback; });
}

}  // namespace fence
