#include "examples/mission/mission.h"

namespace mission {

Mission::Mission(uint64_t number) : seed(number), rng(number, 0), field(rng) {
  link.delay = kTick * static_cast<double>(1 + rng.Below(2));
  link.loss = 0.02;
}

std::vector<Moment> Fly(const mjModel& model, const Mission& mission,
                        Supervisor& supervisor) {
  constexpr int kTicks = 600;
  constexpr int kHoldTicks = 40;
  constexpr int kTicksBeforeStart = 80;  // The fence is downloaded in these.
  Quadrotor quadrotor(model, Rng(mission.seed, 1));
  Pilot pilot(mission.field, Rng(mission.seed, 2));
  std::vector<Moment> flight;
  for (int tick = 0, held = 0; tick < kTicksBeforeStart + kTicks; ++tick) {
    const Motion motion = quadrotor.motion();
    const Vector2d position = motion.position.head<2>();
    if (held == kHoldTicks) {
      supervisor.TakeBack();
      pilot.TakeBack(position);
      held = 0;
    }
    held = supervisor.Step(tick * kTick, motion) ? held + 1 : 0;
    const bool has_started = tick >= kTicksBeforeStart;
    if (has_started) flight.push_back({motion, held > 0});
    quadrotor.Fly(has_started && held == 0 ? pilot.Steer(position)
                                           : Vector2d::Zero());
  }
  return flight;
}

void Tally::Add(const Field& field, const std::vector<Moment>& flight) {
  constexpr int kTicksAfterHold = 50;
  bool is_out = false;
  int since_hold = kTicksAfterHold;
  for (const auto& [motion, is_held] : flight) {
    const double clearance = field.Clearance(motion.position.head<2>());
    since_hold = is_held ? 0 : since_hold + 1;
    if (!is_out && clearance < 0) {
      ++breaches;
      if (!is_held && since_hold <= kTicksAfterHold) ++after_taking_back;
    }
    // To waver on the line is one breach.
    is_out = clearance < (is_out ? 1 : 0);
    held += is_held ? 1 : 0;
  }
  ticks += static_cast<int>(flight.size());
  ++missions;
}

}  // namespace mission
