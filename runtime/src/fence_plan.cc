// Setting a fence, for C++ and for C.
#include "fenced.h"
#include "reachmon/c_api.h"

namespace reachmon::internal {
namespace {

struct Planner : Fenced<double> {
#define REAL(name) name
  // clang-format off
#include "../core/draft.h"
#include "../core/unite.h"
#include "../core/set_fence.h"
  // clang-format on
#undef REAL
};

}  // namespace

FenceVerdict SetFence(reachmon_fence_state* fence, const FencePlan* plan) {
  FenceVerdict verdict;
  Planner::SetFence(fence, plan, &verdict);
  return verdict;
}

extern "C" {

void reachmon_fence_init(reachmon_fence* fence, reachmon_fence_cell* memory,
                         size_t cells) {
  if (fence != nullptr) Planner::ClearFence(fence, memory, cells);
}

reachmon_fence_verdict reachmon_fence_set(reachmon_fence* fence,
                                          const reachmon_fence_plan* plan) {
  return SetFence(fence, plan);
}

}  // extern "C"
}  // namespace reachmon::internal
