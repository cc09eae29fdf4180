#pragma once

#include "examples/mission/quadrotor.h"

namespace mission {

// Flies from one whim to the next. Each is in the field, to within a few
// metres, but the way there is neither straight nor checked.
class Pilot {
 public:
  // The field must outlive the pilot.
  Pilot(const Field& field, Rng rng) : field_(field), rng_(rng) {}

  // The velocity that the sticks ask for, once a tick.
  Vector2d Steer(const Vector2d& position) {
    constexpr double kBraking = 2;  // In m/s^2.
    if ((goal_ - position).norm() < 3) {
      do Choose();
      while (field_.Clearance(goal_) < 3 * rng_.Normal());
    }
    veer_ = Wander(veer_, 3, rng_);
    const Vector2d way = goal_ - position;
    const Vector2d wanted =
        std::min(speed_, std::sqrt(2 * kBraking * way.norm())) *
        Towards(std::atan2(way.y(), way.x()) + 0.35 * veer_);
    return sticks_ += (wanted - sticks_) * kTick / 0.6;
  }

  // After a hold, makes for open ground.
  void TakeBack(const Vector2d& position) {
    const double least = field_.Clearance(position);
    int tries = 0;
    do Choose();
    while (++tries < 200 &&
           (field_.Clearance(goal_) < 12 ||
            field_.LeastClearance(position, goal_ - position) < least + 0.5));
    sticks_.setZero();
  }

 private:
  void Choose() {
    const double distance = field_.reach * std::sqrt(rng_.Uniform());
    goal_ = distance * Towards(rng_.Uniform(0, 2 * M_PI));
    speed_ = rng_.Uniform(3, 10);
  }

  const Field& field_;
  Rng rng_;
  Vector2d goal_ = Vector2d::Zero();
  double speed_ = 0;
  double veer_ = 0;
  Vector2d sticks_ = Vector2d::Zero();
};

}  // namespace mission
