// What release 2's public types could be relied on to be.
#include <array>
#include <type_traits>

#include "../1/best_of/exported.h"
#include "from_a_log/exported.h"
#include "reachmon/c_api.h"
#include "reachmon/guard.h"

namespace {

using namespace reachmon;  // NOLINT(google-build-using-namespace)

template <typename... Types>
constexpr bool kCopyAsBytes = (std::is_trivially_copyable_v<Types> && ...);
template <typename... Types>
constexpr bool kPlain = kCopyAsBytes<Types...> &&
                        (std::is_aggregate_v<Types> && ...) &&
                        (std::is_standard_layout_v<Types> && ...) &&
                        (std::is_nothrow_default_constructible_v<Types> && ...);
template <typename... Types>
constexpr bool kOfC = kPlain<Types...> && (std::is_trivial_v<Types> && ...);

static_assert(
    kPlain<Estimate, GuardOptions, GuardResult, EmbeddedModel<1, 1, 1, 256>>);
static_assert(kOfC<reachmon_estimate, reachmon_decision, reachmon_sizes,
                   reachmon_monitor, reachmon_query, reachmon_guard_options,
                   reachmon_guard_result, reachmon_guard>);
static_assert(
    kCopyAsBytes<Monitor<2, 16, 4>, DynamicMonitor, Guard<2>, DynamicGuard>);
static_assert(std::is_aggregate_v<Decision> &&
              std::is_trivially_destructible_v<Decision>);
static_assert(std::is_same_v<std::underlying_type_t<Status>, uint8_t>);
static_assert(std::is_same_v<std::underlying_type_t<LoadStatus>, uint8_t>);
static_assert(sizeof(Estimate) == 12 && sizeof(reachmon_estimate) == 12);

// None needs a constructor to run before main().
[[maybe_unused]] constexpr Monitor<2, 16, 4> kMonitor;
[[maybe_unused]] constexpr DynamicMonitor kDynamicMonitor;
[[maybe_unused]] constexpr Guard<2> kGuard;
[[maybe_unused]] constexpr DynamicGuard kDynamicGuard({}, {});
constexpr Decision kNoDecision;
static_assert(kNoDecision.input.empty() && kNoDecision.candidate == -1);

bool Unpacks() {
  const auto [probability, status, accepted] = Estimate();
  const auto [estimate, input, candidate, kept] = Decision();
  const auto [judged, fallback, drift, late, stepped, compared] = GuardResult();
  const auto [threshold, odds, period, hold, latch, lower, in_fallback] =
      GuardOptions{0.5f, 3, 10, 2, true, false, true};
  return status == Status::kNotLoaded && input.empty() && fallback &&
         period == 10 && latch && in_fallback;
}

// A temporary pilot is copied, and any other is not.
bool KeepsAnInput() {
  static steered_model::Monitor monitor;
  if (monitor.Load(steered_model::kModel) != LoadStatus::kOk) return false;
  const float state[] = {-0.7f, 0.1f};
  const float pilot[] = {-0.9f};
  const auto input = monitor.Filter(state, {pilot[0]}, 0).input;
  Decision assigned;
  assigned = monitor.Filter(state, std::array{0.5f}, 0);
  absl::Span<const float> span;
  span = assigned.input;
  return input[0] == -0.9f && span.size() == 1 && span[0] == 0.5f &&
         monitor.Filter(state, pilot, 0).input.data() == pilot;
}

}  // namespace

int main() {
  static_assert(banked_model::kStates == 2 && banked_model::kHorizon == 20);
  return Unpacks() && KeepsAnInput() ? 0 : 1;
}
