// A fence, for a model with a `frame`; see docs/reference/fences.md.
//
//   static reachmon::Fence</*kVertices=*/64, /*kZones=*/8> fence;
//
//   if (fence.Set(plan).fault != REACHMON_FENCE_OK) RefuseToArm();
//   if (!monitor.Check(fence, state).estimate.AtLeast(0.99f)) Hover();
//
// Set() must not overlap another call that uses the same fence.
#pragma once

#include "absl/types/span.h"
#include "reachmon/estimate.h"
#include "reachmon/internal/fence_state.h"
#include "reachmon/zones.h"

namespace reachmon {

using FenceCell = reachmon_fence_cell;
using FenceZone = reachmon_fence_zone;
using FencePlan = reachmon_fence_plan;
using FenceVerdict = reachmon_fence_verdict;
using FenceRoom = reachmon_fence_room;

struct FenceQuery {
  int steps_left = kFullHorizon;
  float threshold = 0.99f;  // For FenceRoom::time_to_risk.
  // The seconds since the moving circles were where the plan says.
  float age = 0;
};

struct FenceEstimate {
  Estimate estimate;
  FenceRoom room = {0, 0, -1};
};

namespace internal {
FenceVerdict SetFence(reachmon_fence_state* fence, const FencePlan* plan);
struct FenceAccess;
}  // namespace internal

// A fence on REACHMON_FENCE_CELLS() of the caller's, which must outlive it.
class DynamicFence {
 public:
  constexpr explicit DynamicFence(absl::Span<FenceCell> memory)
      : state_{memory.data(), memory.size(), 0,     0,    {}, 0, 0,
               false,         true,          false, false} {}
  DynamicFence(const DynamicFence&) = delete;
  DynamicFence& operator=(const DynamicFence&) = delete;

  // Checks the plan, and copies what it needs. A fault leaves the last fence in
  // force. Until one is set, every query gives kBadArgument.
  [[nodiscard]] FenceVerdict Set(const FencePlan& plan) {
    return internal::SetFence(&state_, &plan);
  }

 private:
  friend internal::FenceAccess;

  reachmon_fence_state state_;
};

// A fence that contains its memory, and so is meant to be static.
template <int kVertices, int kZones>
class Fence : public DynamicFence {
 public:
  constexpr Fence() : DynamicFence({memory_, kCells}) {}

 private:
  static constexpr size_t kCells =
      REACHMON_FENCE_CELLS(size_t{kVertices}, size_t{kZones});

  FenceCell memory_[kCells] = {};
};

struct internal::FenceAccess {
  static const reachmon_fence_state* StateOf(const DynamicFence& fence) {
    return &fence.state_;
  }
};

}  // namespace reachmon
