#include "companion/flight/hold.h"

namespace reachmon::companion {
namespace {

// A mode shows in the heartbeat, which comes once a second.
constexpr double kHeartbeatWait = 1.3;
constexpr double kConfirmSeconds = 2.5;

}  // namespace

bool Hold::Update(const Situation& at) {
  if (!at.is_clear) unclear_ = at.now;
  if (phase_ == Phase::kYielding && MayResume(at)) phase_ = Phase::kReady;
  if (phase_ == Phase::kReady && at.is_wanted) {
    *this = {};
    phase_ = Phase::kAsking;
    began_ = asked_ = unclear_ = at.now;
    first_mode_ = at.mode;
    first_velocity_ = at.velocity;
    return true;
  }
  if (phase_ == Phase::kReady || phase_ == Phase::kYielding) return false;

  const bool flies_on = FliesOn(at);
  if (at.mode == at.hold_mode) {
    phase_ = Phase::kHolding;
    has_failed_ = flies_on;
  } else if (phase_ == Phase::kHolding || at.mode != first_mode_) {
    Yield(at);
  } else {
    // While it slows down, a heartbeat or two may be lost.
    has_failed_ = at.now - began_ > (flies_on ? 1 : 2) * kConfirmSeconds;
    return Ask(at);
  }
  return false;
}

// A hold that is acknowledged and never seen may have been undone at once by
// the pilot, so it is not asked for often.
bool Hold::Ask(const Situation& at) {
  constexpr int kMostAnswers = 3;
  if (at.now - std::fmax(unclear_, asked_) > kConfirmSeconds) {
    Yield(at);
    return false;
  }
  const double wait = answers_ > answers_when_asked_ ? kHeartbeatWait : 0.4;
  if (!at.is_wanted || answers_ >= kMostAnswers || at.now - asked_ < wait)
    return false;
  asked_ = at.now;
  answers_when_asked_ = answers_;
  return true;
}

// A vehicle must slow down, or on wings turn, however gently.
bool Hold::FliesOn(const Situation& at) {
  constexpr double kLeastBraking = 0.5;  // In m/s^2.
  constexpr double kStill = 1.5;         // In m/s.
  constexpr double kTurnSeconds = 10;
  const double elapsed = at.now - began_;
  const double speed = SpeedOf(at.velocity);
  if (elapsed < kHeartbeatWait) top_speed_ = std::fmax(top_speed_, speed);
  const double turn = std::atan2(at.velocity[1], at.velocity[0]) -
                      std::atan2(first_velocity_[1], first_velocity_[0]);
  has_turned_ = has_turned_ || std::cos(turn) < 0.7;
  if (at.is_on_wings && (has_turned_ || elapsed < kTurnSeconds)) return false;
  const double allowed =
      top_speed_ - kLeastBraking * (elapsed - kHeartbeatWait);
  return elapsed > kConfirmSeconds && !(speed <= std::fmax(allowed, kStill));
}

void Hold::Yield(const Situation& at) {
  phase_ = Phase::kYielding;
  has_failed_ = false;
  unclear_ = at.now;
  least_clearance_ = at.clearance;
}

// A pilot who stays by the wall means to be there.
bool Hold::MayResume(const Situation& at) {
  least_clearance_ = std::fmin(least_clearance_, at.clearance);
  const double clear_for = at.now - unclear_;
  if (std::isnan(at.clearance)) return clear_for > 3;
  return clear_for > (at.clearance > least_clearance_ + 1 ? 0.5 : 15);
}

}  // namespace reachmon::companion
