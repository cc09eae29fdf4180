// Gathers the plan of a fence from the requests of protocol.h.
#pragma once

#include "toolchains/firmware/protocol.h"

namespace reachmon {
namespace hil {

#if defined(__AVR__) || defined(__ARM_ARCH_6M__)
constexpr size_t kMaxVertices = 24;
constexpr size_t kMaxZones = 4;
#else
constexpr size_t kMaxVertices = 320;
constexpr size_t kMaxZones = 16;
#endif

// For the library's types, or an export's.
template <typename Zone, typename Plan>
class PlanStore {
 public:
  // Takes a kPoints or a kZone. What does not fit leaves a plan that is
  // refused.
  void Take(const Request& request, size_t floats) {
    const auto index = static_cast<size_t>(request.argument);
    const float* body = request.body;
    if (request.operation == Operation::kPoints) {
      for (size_t i = 0; i < floats && index + i < 2 * kMaxVertices; ++i)
        points_[index + i] = static_cast<double>(body[i]);
    } else if (index < kMaxZones) {
      Zone& zone = zones_[index];
      SetHeights(body, zone.heights);
      zone.keep_out = body[2] != 0;
      const bool fits =
          body[3] >= 0 && body[4] >= 0 && body[3] + body[4] <= kMaxVertices;
      zone.points = fits ? points_ + 2 * static_cast<size_t>(body[3]) : nullptr;
      zone.count = fits ? static_cast<size_t>(body[4]) : 1;
      zone.radius = body[5];
      zone.velocity[0] = body[6];
      zone.velocity[1] = body[7];
    }
  }

  // Takes a kFence.
  const Plan& Finish(const Request& request) {
    plan_.zone_count = static_cast<size_t>(request.argument);
    plan_.zones = plan_.zone_count <= kMaxZones ? zones_ : nullptr;
    SetHeights(request.body, plan_.heights);
    plan_.unite = request.body[2] != 0;
    plan_.units = 0;
    return plan_;
  }

 private:
  template <typename Heights>
  static void SetHeights(const float* body, Heights& heights) {
    heights = {body[0] > -kNoHeight, body[1] < kNoHeight, body[0], body[1]};
  }

  double points_[2 * kMaxVertices];
  Zone zones_[kMaxZones];
  Plan plan_;
};

// The reply to a kRoom.
template <typename Room>
void ReportRoom(const Room& room, Reply& reply) {
  reply.probability = room.clearance;
  reply.lower = room.time_to_risk;
  reply.candidate = static_cast<int16_t>(room.zone);
}

}  // namespace hil
}  // namespace reachmon
