#pragma once

#include <array>
#include <vector>

#include "reachmon/fence.h"

namespace reachmon::companion {

// A fence that owns its points.
struct Site {
  struct Zone {
    std::vector<double> points;  // Pairs, end to end.
    float radius = 0;
    bool keep_out = false;
    reachmon_fence_heights heights = {};
    std::array<float, 2> velocity = {};
  };

  static Site Of(const FencePlan& plan) {
    Site site = {{}, plan.heights, plan.unite, plan.units};
    for (const FenceZone& zone : absl::MakeSpan(plan.zones, plan.zone_count)) {
      site.zones.push_back({{zone.points, zone.points + 2 * zone.count},
                            zone.radius,
                            zone.keep_out,
                            zone.heights,
                            {zone.velocity[0], zone.velocity[1]}});
    }
    return site;
  }

  std::vector<Zone> zones;
  reachmon_fence_heights heights = {};
  bool unite = false;
  // The model's own, or else latitude and longitude.
  uint8_t units = REACHMON_FENCE_LATITUDE_LONGITUDE;
  // The heights are above home, and not the model's own.
  bool is_vehicles = false;
};

}  // namespace reachmon::companion
