#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "reachmon/fence.h"
#include "schema/fence.pb.h"
#include "trainer/core/fence/host_frame.h"

namespace reachmon::trainer {

// In degrees.
struct GlobePoint {
  double latitude;
  double longitude;
};

// A fence, checked and set in the runtime for one model. Const calls are
// thread-safe.
class HostFence {
 public:
  // `origin` is where a local position's zero is. Messages begin with `name`.
  static absl::StatusOr<HostFence> Make(const schema::Fence& fence,
                                        const schema::Model& model,
                                        std::optional<GlobePoint> origin,
                                        absl::string_view name);

  const DynamicFence& onboard() const { return *onboard_; }
  // In the model's coordinates. Its zones to stay in come first.
  const FencePlan& plan() const { return plan_; }
  // Of a FenceRoom's zone.
  const std::string& NameOf(int zone) const { return names_[zone + 1]; }
  const std::string& name() const { return name_; }

  // As FenceRoom::clearance.
  float ClearanceAt(const Pair& position, double height, double age) const;

  // For states that lie end to end, on all threads.
  std::vector<FenceEstimate> Check(const HostModel& model,
                                   absl::Span<const double> rows,
                                   const FenceQuery& query) const;
  // As HostModel::Profile().
  std::vector<Estimate> Profile(const HostModel& model,
                                absl::Span<const double> rows, int steps) const;

 private:
  HostFence() = default;
  absl::Status Set();

  std::string name_;
  std::vector<std::string> names_;
  // Each points into the one before, whose buffer survives a move.
  std::vector<std::vector<double>> points_;
  std::vector<FenceZone> zones_;
  FencePlan plan_ = {};
  std::vector<FenceCell> cells_;
  std::unique_ptr<DynamicFence> onboard_;
};

// Whether the answer's clearance and zone mean anything.
inline bool IsPlaced(const FenceEstimate& answer) {
  return answer.estimate.status != Status::kInvalidState &&
         answer.estimate.status != Status::kBadArgument;
}

// Whether Make() failed only for that.
bool LacksOrigin(const absl::Status& status);

// Refuses a fence for a model without a frame, and the lack of one for a model
// with a frame.
absl::Status CheckTakesFence(const schema::Model& model, bool has_fence);

}  // namespace reachmon::trainer
