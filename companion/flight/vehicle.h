#pragma once

#include <array>
#include <optional>

#include "companion/flight/timing.h"
#include "companion/mavlink/packet.h"

namespace reachmon::companion {

// North, east and down.
using Velocity = std::array<double, 3>;

struct GlobePoint {
  double latitude = NAN;  // In degrees.
  double longitude = NAN;
};

// From GLOBAL_POSITION_INT.
struct Fix {
  double arrival = kLongAgo;
  double boot_time = NAN;
  GlobePoint point;  // NaN while the autopilot has none.
  double above_home = NAN;
  double above_sea = NAN;
  Velocity velocity = {};
};

// What the autopilot has said of itself, and what that means on each kind.
class Vehicle {
 public:
  void Take(const mavlink::Packet& packet, double now);

  bool is_px4() const { return autopilot_ == 12; }
  bool is_ardupilot() const { return autopilot_ == 3; }
  double heartbeat_time() const { return heartbeat_time_; }
  uint32_t mode() const { return mode_; }

  // Armed, and off the ground if it can fly.
  bool IsUnderWay(double now) const;
  bool IsLanding() const;
  // It is landing, returning or in a failsafe, none of which may be stopped.
  bool IsHomeward() const;
  // It cannot stop, and so circles in a hold.
  bool IsOnWings() const;
  // `chosen` is the user's mode, if any.
  std::optional<uint32_t> HoldMode(std::optional<uint32_t> chosen) const;
  mavlink::Message SetMode(uint32_t mode) const;

  // NaN unless it is fresh.
  Velocity VelocityAt(double now) const;
  const Fix& fix() const { return fix_; }
  // These are NaN until they are told.
  const GlobePoint& home() const { return home_; }
  const GlobePoint& local_origin() const { return local_origin_; }

 private:
  enum class Kind { kCopter, kPlane, kRover, kOther };
  Kind kind() const;

  double heartbeat_time_ = kLongAgo;
  int autopilot_ = 0;
  int type_ = 0;
  uint32_t mode_ = 0;
  bool armed_ = false;
  int system_status_ = 0;
  double landed_time_ = kLongAgo;
  int landed_state_ = 0;
  int vtol_state_ = 0;
  double velocity_time_ = kLongAgo;
  Velocity velocity_ = {};
  Fix fix_;
  GlobePoint home_;
  GlobePoint local_origin_;
};

inline double SpeedOf(const Velocity& v) {
  return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

}  // namespace reachmon::companion
