#include "companion/flight/vehicle.h"

#include <algorithm>

#include "companion/flight/outbox.h"
#include "companion/flight/streams.h"

namespace reachmon::companion {
namespace {

// MAV_STATE, MAV_LANDED_STATE and MAV_VTOL_STATE.
enum { kStandby = 3, kCritical = 5 };
enum { kOnGround = 1, kLanding = 4 };
enum { kHovering = 3 };

constexpr uint32_t Px4Mode(uint32_t main, uint32_t sub) {
  return main << 16 | sub << 24;
}

bool IsOneOf(uint32_t value, std::initializer_list<uint32_t> values) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

// An autopilot that has no position sends zeros.
GlobePoint PointOf(double latitude, double longitude) {
  if (latitude == 0 && longitude == 0) return {};
  return {latitude / 1e7, longitude / 1e7};
}

}  // namespace

void Vehicle::Take(const mavlink::Packet& packet, double now) {
  const auto get = [&](const char* field) { return packet.Number(field); };
  const auto whole = [&](const char* field) {
    return static_cast<int>(get(field));
  };
  switch (packet.id) {
    case mavlink::kHeartbeat:
      heartbeat_time_ = now;
      autopilot_ = whole("autopilot");
      type_ = whole("type");
      mode_ = static_cast<uint32_t>(get("custom_mode"));
      armed_ = (whole("base_mode") & 128) != 0;
      system_status_ = whole("system_status");
      break;
    case mavlink::kExtendedSysState:
      landed_time_ = now;
      landed_state_ = whole("landed_state");
      vtol_state_ = whole("vtol_state");
      break;
    case mavlink::kLocalPositionNed:
      velocity_time_ = now;
      velocity_ = {get("vx"), get("vy"), get("vz")};
      break;
    case mavlink::kGlobalPositionInt:
      velocity_time_ = now;
      velocity_ = {get("vx") / 100, get("vy") / 100, get("vz") / 100};
      fix_ = {now,
              BootTimeOf(packet),
              PointOf(get("lat"), get("lon")),
              get("relative_alt") / 1000,
              get("alt") / 1000,
              velocity_};
      break;
    case mavlink::kHomePosition:
      home_ = PointOf(get("latitude"), get("longitude"));
      break;
    case mavlink::kGpsGlobalOrigin:
      local_origin_ = PointOf(get("latitude"), get("longitude"));
      break;
    default:
      break;
  }
}

Vehicle::Kind Vehicle::kind() const {
  if (IsOneOf(type_, {2, 3, 4, 13, 14, 15, 29, 35, 43})) return Kind::kCopter;
  if (type_ == 1 || (type_ >= 19 && type_ <= 25)) return Kind::kPlane;
  return IsOneOf(type_, {10, 11}) ? Kind::kRover : Kind::kOther;
}

bool Vehicle::IsUnderWay(double now) const {
  if (!armed_ || kind() == Kind::kRover) return armed_;
  if (landed_state_ != 0 && now - landed_time_ < 3)
    return landed_state_ != kOnGround;
  return system_status_ != kStandby;
}

bool Vehicle::IsLanding() const {
  if (landed_state_ == kLanding) return true;
  if (is_px4()) return IsOneOf(mode_, {Px4Mode(4, 6), Px4Mode(4, 9)});
  if (!is_ardupilot()) return false;
  return kind() == Kind::kCopter
             ? IsOneOf(mode_, {9, 26})
             : kind() == Kind::kPlane && IsOneOf(mode_, {20, 25, 26});
}

bool Vehicle::IsHomeward() const {
  if (IsLanding() || system_status_ >= kCritical) return true;
  if (is_px4()) return mode_ == Px4Mode(4, 5);
  if (!is_ardupilot()) return false;
  if (kind() == Kind::kCopter) return IsOneOf(mode_, {6, 21, 27});
  return mode_ == 11 || mode_ == (kind() == Kind::kPlane ? 21 : 12);
}

bool Vehicle::IsOnWings() const {
  return kind() == Kind::kPlane && vtol_state_ != kHovering;
}

std::optional<uint32_t> Vehicle::HoldMode(
    std::optional<uint32_t> chosen) const {
  if (chosen && is_px4() && *chosen <= UINT8_MAX) return Px4Mode(*chosen, 0);
  if (chosen) return chosen;
  if (is_px4()) return Px4Mode(4, 3);
  if (!is_ardupilot()) return std::nullopt;
  if (kind() == Kind::kCopter) return 17;  // Brake.
  if (kind() == Kind::kRover) return 4;    // Hold.
  // Loiter would send a hovering quadplane into forward flight.
  if (IsOnWings()) return 12;
  return std::nullopt;
}

mavlink::Message Vehicle::SetMode(uint32_t mode) const {
  constexpr int kCustomMode = 1;
  if (!is_px4()) return CommandOf(kSetMode, kCustomMode, mode);
  return CommandOf(kSetMode, kCustomMode, (mode >> 16) & 0xFF, mode >> 24);
}

Velocity Vehicle::VelocityAt(double now) const {
  return now - velocity_time_ < 1.5 ? velocity_ : Velocity{NAN, NAN, NAN};
}

}  // namespace reachmon::companion
