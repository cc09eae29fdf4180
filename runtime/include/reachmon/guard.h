// Decides, from each new state, whether to fall back; see
// docs/reference/guard.md.
//
//   static reachmon::Guard<6> guard;
//
//   if (guard.Step(monitor, state, ++step).fallback) Hover();
//
// A guard is for one vehicle and one model. Reset() it when either changes.
#pragma once

#include <array>

#include "reachmon/internal/guard_state.h"
#include "reachmon/monitor.h"

namespace reachmon {

// As a threshold: the one that `reachmon certify` stored, at its number of
// steps. At any other number, or without one, the guard always falls back.
inline constexpr float kCertified = -1;

struct GuardOptions {
  // It falls back below this.
  float threshold = kCertified;
  // To return, the odds of success must be this many times the threshold's.
  float release_odds = 2;
  // One step of the model, in the unit of the samples' times. The default suits
  // times that count steps, and gives kBadArgument for those of a clock.
  uint32_t period = 1;
  // The least time in fallback, in steps.
  uint32_t hold_steps = 5;
  // Stay in fallback until Reset().
  bool latch = false;
  // Judge by Estimate::lower, and not by the probability.
  bool use_lower = false;
  // Look for drift in fallback too. That is right only where a fallback leaves
  // the motion as it was in the data, as when a log is replayed.
  bool drift_in_fallback = false;
};

struct GuardResult {
  Estimate estimate;
  bool fallback = true;
  // The vehicle does not move as it did in the data.
  bool drift = false;
  // The sample came over 1.5 periods after the last, or is no newer.
  bool late = false;
  // The sample began a step. That is every one, unless they come faster.
  bool stepped = false;
  // The step that it ended was checked for drift. Where that stays false, so
  // does `drift`, whatever the vehicle does.
  bool compared = false;
};

struct FenceGuardResult {
  GuardResult guard;
  FenceRoom room = {0, 0, -1};  // Its time is by the guard's threshold.
};

// The floats that a DynamicGuard needs.
constexpr size_t GuardFloats(size_t states) {
  return REACHMON_GUARD_FLOATS_PER_STATE * states;
}

namespace internal {

template <typename Scalar>
struct Sample {
  Query<Scalar> query;
  uint32_t time;
  absl::Span<const float> input;
};

template <typename Scalar>
GuardResult StepGuard(const Model& model, const GuardOptions& options,
                      const Sample<Scalar>& sample, reachmon_guard_state& state,
                      absl::Span<float> memory);

template <typename Scalar>
struct FenceSample {
  const reachmon_fence_state* fence;
  absl::Span<const Scalar> state;
  uint32_t time;
  const reachmon_fence_query* query;
};

template <typename Scalar>
FenceGuardResult CheckGuard(const Model& model, const GuardOptions& options,
                            const FenceSample<Scalar>& sample,
                            reachmon_guard_state& state,
                            absl::Span<float> memory);

inline void ResetGuard(reachmon_guard_state& state) {
  const bool advisory = state.drift_is_advisory;
  state = {};
  state.drift_is_advisory = advisory;
}

// What Guard and DynamicGuard share.
template <typename Memory>
class BasicGuard {
 public:
  // `time` is when the state was measured, and may wrap around. `input` is what
  // the vehicle was given over the last step; a model with a policy needs it.
  // The other arguments are those of Evaluate().
  template <typename AnyMonitor, typename State = std::initializer_list<float>>
  GuardResult Step(const AnyMonitor& monitor, const State& state, uint32_t time,
                   absl::Span<const float> input = {},
                   int steps_left = kFullHorizon,
                   absl::Span<float> workspace = {}) {
    const auto query = AnyMonitor::Ask(state, steps_left, workspace);
    using Scalar = typename decltype(query.state)::value_type;
    return StepGuard<Scalar>(monitor.model(), options_, {query, time, input},
                             state_, absl::MakeSpan(memory_));
  }

  // The same for a model with a frame. The fence may change between two steps.
  // The guard's threshold takes the place of the query's.
  template <typename AnyMonitor, typename State = std::initializer_list<float>>
  FenceGuardResult Check(const AnyMonitor& monitor, const DynamicFence& fence,
                         const State& state, uint32_t time,
                         const FenceQuery& query = {}) {
    const reachmon_fence_query asked = {query.steps_left, query.threshold,
                                        query.age};
    const auto values = AnyMonitor::Ask(state, kFullHorizon, {}).state;
    using Scalar = typename decltype(values)::value_type;
    return CheckGuard<Scalar>(
        monitor.model(), options_,
        {FenceAccess::StateOf(fence), values, time, &asked}, state_,
        absl::MakeSpan(memory_));
  }

  // Forgets every sample, and opens the latch.
  void Reset() { ResetGuard(state_); }

  // If so, drift is still reported but causes no fallback. Reset() keeps this.
  void SetDriftAdvisory(bool advisory) { state_.drift_is_advisory = advisory; }

 protected:
  constexpr BasicGuard(const GuardOptions& options, const Memory& memory)
      : options_(options), memory_(memory) {}

 private:
  GuardOptions options_;
  reachmon_guard_state state_ = {};
  Memory memory_;
};

}  // namespace internal

template <int kStates>
class Guard
    : public internal::BasicGuard<std::array<float, GuardFloats(kStates)>> {
 public:
  constexpr explicit Guard(const GuardOptions& options = {})
      : Guard::BasicGuard(options, {}) {}
};

// A guard on GuardFloats() floats of the caller's, which must outlive it.
class DynamicGuard : public internal::BasicGuard<absl::Span<float>> {
 public:
  constexpr DynamicGuard(const GuardOptions& options, absl::Span<float> memory)
      : BasicGuard(options, memory) {}
};

}  // namespace reachmon
