#pragma once

#include <string>

#include "companion/flight/fence_download.h"
#include "companion/flight/parameters.h"
#include "companion/flight/site.h"
#include "companion/flight/vehicle.h"

namespace reachmon::companion {

// The fence that the autopilot holds: its items, and what its parameters add.
class VehicleFence {
 public:
  // The vehicle must outlive the fence, and have sent its heartbeat.
  VehicleFence(const Vehicle& vehicle, bool watches_heights);

  void Take(const mavlink::Packet& packet, double now, Outbox& outbox);
  void Tick(double now, Outbox& outbox);

  struct Reading {
    Site site;
    std::string fault;    // Why there is no site, if so.
    std::string lacking;  // What the site leaves out, if anything.
  };
  // Sets `reading`, and returns true, if it has changed since the last call.
  bool Refresh(Reading& reading);

 private:
  // What the parameters say. A limit that is not set is NaN.
  struct Limits {
    bool is_known = true;
    bool is_on = true;
    bool uses_items = true;
    bool unites = false;
    double radius = NAN;
    double floor = NAN;
    double ceiling = NAN;
    bool has_other_heights = false;  // Above the terrain, say.
  };

  Limits ReadLimits() const;
  Limits ArduPilotLimits() const;
  Reading Read(const Limits& limits) const;

  const Vehicle& vehicle_;
  bool watches_heights_;
  FenceDownload download_;
  Parameters parameters_;
  // As SYS_STATUS has them.
  bool is_present_ = false;
  bool is_enabled_ = false;
  // All that the last reading came from.
  std::vector<double> limits_read_;
  std::optional<std::vector<FenceItem>> items_read_;
};

}  // namespace reachmon::companion
