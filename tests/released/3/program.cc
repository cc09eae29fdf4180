// Uses the C++ that release 3 added. The expected numbers are that release's
// answers.
#include <cmath>
#include <cstdio>
#include <type_traits>

#include "reachmon/deriver.h"
#include "reachmon/fence.h"
#include "reachmon/guard.h"
#include "site/exported.h"

namespace {

using namespace reachmon;  // NOLINT(google-build-using-namespace)

template <typename... Types>
constexpr bool kPlain = (std::is_trivially_copyable_v<Types> && ...) &&
                        (std::is_aggregate_v<Types> && ...) &&
                        (std::is_standard_layout_v<Types> && ...);
static_assert(kPlain<FenceZone, FencePlan, FenceVerdict, FenceRoom, FenceQuery,
                     FenceEstimate, FenceGuardResult>);
static_assert(std::is_base_of_v<DynamicFence, Fence<4, 1>>);
static_assert(std::is_trivially_destructible_v<Fence<4, 1>> &&
              std::is_trivially_destructible_v<Deriver>);

int failures = 0;

void Expect(bool holds, int line) {
  if (!holds) std::printf("line %d failed\n", line);
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) Expect(condition, __LINE__)

bool Is(float value, float expected) {
  return std::abs(value - expected) < 1e-4f;
}

constexpr double kCorners[] = {-20, -15, 20, -15, 20, 15, -20, 15};
constexpr float kState[] = {12, 0, 4, 0, 21, 0, 0, 10, 0, 0, 0};

site_model::Monitor monitor;
Fence<4, 1> fence;

void SetFences() {
  FenceZone zone = {};
  zone.points = kCorners;
  zone.count = 2;
  FencePlan plan = {};
  plan.zones = &zone;
  plan.zone_count = 1;
  plan.units = SITE_MODEL_FRAME;
  plan.heights.has_ceiling = true;
  plan.heights.ceiling = 18;
  const FenceVerdict refused = fence.Set(plan);
  EXPECT(refused.fault == REACHMON_FENCE_NO_AREA && refused.zone == 0);
  EXPECT(monitor.Check(fence, kState).estimate.status == Status::kBadArgument);
  zone.count = 4;
  EXPECT(fence.Set(plan).fault == REACHMON_FENCE_OK);

  FenceCell cells[REACHMON_FENCE_CELLS(4, 1)];
  DynamicFence dynamic(cells);
  EXPECT(dynamic.Set(plan).fault == REACHMON_FENCE_OK);
  EXPECT(Is(monitor.Check(dynamic, kState).estimate.probability, 0.9551584f));
}

void Ask() {
  const auto [estimate, room] = monitor.Check(fence, kState);
  EXPECT(Is(estimate.probability, 0.9551584f) && Is(estimate.lower, 0.82038f));
  EXPECT(Is(room.clearance, 8) && Is(room.time_to_risk, 1.16644f));
  EXPECT(room.zone == 0);
  const FenceQuery query = {/*steps_left=*/10, /*threshold=*/0.5f, /*age=*/0};
  EXPECT(std::isinf(monitor.Check(fence, kState, query).room.time_to_risk));

  GuardOptions options;
  options.threshold = 0.99f;
  site_model::Guard guard(options);
  guard.SetDriftAdvisory(true);
  const auto [result, seen] = guard.Check(monitor, fence, kState, 0);
  EXPECT(result.fallback && Is(seen.clearance, 8));
}

void Derive() {
  double memory[SITE_MODEL_DERIVER_DOUBLES(1)];
  Deriver deriver(memory, SITE_MODEL_STEP_MICROSECONDS);
  EXPECT(deriver.Load(site_model_bytes) == LoadStatus::kOk);
  double signals[SITE_MODEL_SIGNALS] = {};
  float narrow[SITE_MODEL_STATES];
  double wide[SITE_MODEL_STATES];
  EXPECT(deriver.Derive(signals, 0, narrow) == Status::kInvalidState);
  signals[SITE_MODEL_SIGNAL_VX] = 1;
  EXPECT(deriver.Derive(signals, 200000, wide) == Status::kOk && wide[9] == 5);
  deriver.Reset();
  EXPECT(deriver.Derive(signals, 400000, narrow) == Status::kInvalidState);
}

}  // namespace

int main() {
  EXPECT(monitor.Load(site_model::kModel) == LoadStatus::kOk);
  SetFences();
  Ask();
  Derive();
  return failures;
}
