#pragma once

#include <cstdint>

#include "companion/flight/vehicle.h"

namespace reachmon::companion {

// Commands a hold, sees that it happens, and then leaves the vehicle to its
// pilot. It never chooses a place to fly to.
class Hold {
 public:
  struct Situation {
    double now;
    bool is_wanted;    // There is a danger that a hold may stop.
    bool is_clear;     // There is known to be none.
    double clearance;  // NaN without a fence.
    uint32_t mode;
    uint32_t hold_mode;
    bool is_on_wings;
    Velocity velocity;  // NaN where it is not known.
  };
  enum class Phase { kReady, kAsking, kHolding, kYielding };

  // Returns whether to send the command now.
  bool Update(const Situation& at);
  // The vehicle answered the command, one way or the other.
  void Acknowledge() { ++answers_; }

  Phase phase() const { return phase_; }
  // The mode has not changed, or the vehicle flies on in it.
  bool has_failed() const { return has_failed_; }

 private:
  bool Ask(const Situation& at);
  bool FliesOn(const Situation& at);
  void Yield(const Situation& at);
  bool MayResume(const Situation& at);

  Phase phase_ = Phase::kReady;
  bool has_failed_ = false;
  double began_ = 0;
  uint32_t first_mode_ = 0;
  Velocity first_velocity_ = {};
  double top_speed_ = 0;
  bool has_turned_ = false;
  double asked_ = 0;
  int answers_ = 0;
  int answers_when_asked_ = 0;
  double unclear_ = 0;  // When it was last not clear.
  double least_clearance_ = 0;
};

}  // namespace reachmon::companion
