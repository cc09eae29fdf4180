// The calls of Target that are for a model with a frame.
#include <cmath>

#include "absl/strings/str_format.h"
#include "toolchains/hil/target.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::hil {
namespace {

std::vector<float> HeightsAnd(const reachmon_fence_heights& heights,
                              bool flag) {
  return {heights.has_floor ? heights.floor : -kNoHeight,
          heights.has_ceiling ? heights.ceiling : kNoHeight,
          flag ? 1.0f : 0.0f};
}

}  // namespace

absl::StatusOr<FenceVerdict> Target::SetFence(FencePlan plan) {
  constexpr size_t kPieceFloats = 64;
  // The host gets the points as the target does.
  std::vector<float> points;
  std::vector<FenceZone> zones(plan.zones, plan.zones + plan.zone_count);
  for (const FenceZone& zone : zones)
    points.insert(points.end(), zone.points, zone.points + 2 * zone.count);
  const std::vector<double> rounded(points.begin(), points.end());
  for (size_t at = 0; at < points.size(); at += kPieceFloats) {
    RETURN_IF_ERROR(
        Send({0, Operation::kPoints, static_cast<int32_t>(at), 0, {}},
             absl::MakeSpan(points).subspan(at, kPieceFloats), {})
            .status());
  }
  size_t first = 0;
  for (size_t i = 0; i < zones.size(); first += zones[i++].count) {
    FenceZone& zone = zones[i];
    zone.points = rounded.data() + 2 * first;
    RETURN_IF_ERROR(
        Send({0, Operation::kZone, static_cast<int32_t>(i), 0, {}},
             HeightsAnd(zone.heights, zone.keep_out),
             {static_cast<float>(first), static_cast<float>(zone.count),
              zone.radius, zone.velocity[0], zone.velocity[1]})
            .status());
  }
  ASSIGN_OR_RETURN(
      const Reply reply,
      Send({0, Operation::kFence, static_cast<int32_t>(zones.size()), 0, {}},
           HeightsAnd(plan.heights, plan.unite), {}));
  plan.zones = zones.data();
  const FenceVerdict host = fence_->Set(plan);
  if (reply.status == host.fault && reply.candidate == host.zone) return host;
  return absl::DataLossError(
      absl::StrFormat("the target finds the fault %d in zone %d of the fence, "
                      "but the host %d in zone %d",
                      reply.status, reply.candidate, host.fault, host.zone));
}

absl::StatusOr<Reply> Target::Check(absl::Span<const float> state,
                                    const FenceQuery& query) {
  ASSIGN_OR_RETURN(
      const Reply reply,
      Send({0, Operation::kCheck, query.steps_left, query.threshold, {}}, state,
           {query.age}));
  const FenceEstimate host = model().monitor().Check(*fence_, state, query);
  RETURN_IF_ERROR(Compare(reply, {host.estimate, {}}, state));
  RETURN_IF_ERROR(CompareRoom(host.room));
  return reply;
}

absl::StatusOr<FenceGuardResult> Target::CheckGuard(
    absl::Span<const float> state, uint32_t time) {
  ASSIGN_OR_RETURN(
      const Reply reply,
      Send({0, Operation::kGuardCheck, static_cast<int32_t>(time), 0, {}},
           state, {0}));
  const FenceGuardResult host =
      guard_.Check(model().monitor(), *fence_, state, time);
  RETURN_IF_ERROR(CompareGuard(reply, host.guard, state, time));
  RETURN_IF_ERROR(CompareRoom(host.room));
  return host;
}

absl::Status Target::CompareRoom(const FenceRoom& host) {
  ASSIGN_OR_RETURN(const Reply reply,
                   Send({0, Operation::kRoom, 0, 0, {}}, {}, {}));
  const auto agrees = [](float a, float b) {
    return a == b || std::abs(a - b) <= 1e-3f * (1 + std::abs(b));
  };
  if (agrees(reply.probability, host.clearance) &&
      agrees(reply.lower, host.time_to_risk) && reply.candidate == host.zone)
    return absl::OkStatus();
  return absl::DataLossError(
      absl::StrFormat("the target has %g m to zone %d and %g s, but the host "
                      "%g m to zone %d and %g s",
                      reply.probability, reply.candidate, reply.lower,
                      host.clearance, host.zone, host.time_to_risk));
}

}  // namespace reachmon::hil
