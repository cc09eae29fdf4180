#include "reachmon/guard.h"

#include "drift.h"

namespace reachmon::internal {
namespace {

struct Timing {
  bool late;
  bool stepped;
  // Whether this step lasted a period, to within a fifth as in training.
  bool whole;
};

// Of samples that come faster, the one nearest to a period begins the next
// step.
Timing Tick(uint32_t time, uint64_t period, reachmon_guard_state& state) {
  const uint64_t interval = time - state.sample_time;
  const uint64_t elapsed = time - state.step_time;
  Timing timing = {/*late=*/false, /*stepped=*/true, /*whole=*/false};
  if (state.started) {
    timing = {interval == 0 || 2 * interval > 3 * period,
              2 * elapsed + interval >= 2 * period,
              5 * elapsed >= 4 * period && 5 * elapsed <= 6 * period};
  }
  state.started = true;
  state.sample_time = time;
  if (timing.stepped) state.step_time = time;
  return timing;
}

// Returns whether the step was compared with the model.
template <typename Scalar>
bool StepDrift(const Sample<Scalar>& sample, bool comparable, bool paused,
               DriftDetector& detector, reachmon_guard_state& state) {
  const auto finite = [](auto values) {
    bool all = true;
    for (const auto value : values) all &= IsFinite(value);
    return all;
  };
  const bool valid = finite(sample.query.state);
  comparable =
      comparable && !paused && state.has_state && valid && finite(sample.input);
  if (comparable) {
    detector.Compare(sample.query.state.data(), sample.input.data(),
                     state.has_error);
  } else if (paused && detector.Drifts()) {
    // Or a false alarm would be a latch.
    detector.Fade();
  }
  if (valid) detector.Remember(sample.query.state.data());
  state.has_state = valid;
  state.has_error = comparable;
  return comparable;
}

bool IsSound(const GuardOptions& options) {
  return options.period != 0 && IsFinite(options.release_odds) &&
         options.release_odds >= 1 && IsFinite(options.threshold) &&
         (options.threshold == kCertified ||
          (options.threshold >= 0 && options.threshold <= 1));
}

bool IsSafeEnough(Estimate estimate, float threshold,
                  const GuardOptions& options, bool returning) {
  if (options.use_lower) estimate.probability = estimate.lower;
  // 1 - t becomes (1 - t) / (1 + t (odds - 1)).
  const float stricter =
      returning && threshold < 1
          ? 1 - (1 - threshold) / (1 + threshold * (options.release_odds - 1))
          : 0;
  return estimate.AtLeast(threshold) && estimate.AtLeast(stricter);
}

void Switch(bool safe, bool stepped, const GuardOptions& options,
            reachmon_guard_state& state) {
  if (!state.fallback) {
    state.steps_in_fallback = 0;
    state.fallback = !safe;
    return;
  }
  if (stepped && state.steps_in_fallback < options.hold_steps)
    ++state.steps_in_fallback;
  state.fallback =
      !safe || options.latch || state.steps_in_fallback < options.hold_steps;
}

}  // namespace

template <typename Scalar>
GuardResult StepGuard(const Model& model, const GuardOptions& options,
                      const Sample<Scalar>& sample, reachmon_guard_state& state,
                      absl::Span<float> memory) {
  const bool certified = options.threshold == kCertified;
  Query<Scalar> query = sample.query;
  if (certified && query.steps_left == kFullHorizon &&
      model.certified_steps != 0) {
    query.steps_left = static_cast<int>(model.certified_steps);
  }
  GuardResult result = {Evaluate(model, query)};
  const bool tells_drift = TellsDrift(model);
  const uint32_t inputs = tells_drift ? ProductOf(model).drift_inputs : 0;
  if (!IsSound(options) || memory.size() < GuardFloats(model.states) ||
      (inputs != 0 && sample.input.size() != inputs)) {
    result.estimate = {0, Status::kBadArgument};
  }
  if (result.estimate.status == Status::kNotLoaded ||
      result.estimate.status == Status::kBadArgument) {
    state.has_state = false;
    Switch(/*safe=*/false, /*stepped=*/false, options, state);
    return result;
  }

  const bool first = !state.started;
  const Timing timing = Tick(sample.time, options.period, state);
  result.late = timing.late;
  result.stepped = timing.stepped;
  if (tells_drift) {
    DriftDetector detector(model, memory.data());
    if (first) detector.Clear();
    if (timing.stepped) {
      result.compared = StepDrift(sample, timing.whole,
                                  state.fallback && !options.drift_in_fallback,
                                  detector, state);
    }
    result.drift = detector.Drifts();
  }
  const bool safe =
      !result.late && !result.drift &&
      (!certified || result.estimate.accepted) &&
      IsSafeEnough(result.estimate,
                   certified ? model.threshold : options.threshold, options,
                   state.fallback);
  Switch(safe, timing.stepped, options, state);
  result.fallback = state.fallback;
  return result;
}

template GuardResult StepGuard(const Model&, const GuardOptions&,
                               const Sample<float>&, reachmon_guard_state&,
                               absl::Span<float>);
template GuardResult StepGuard(const Model&, const GuardOptions&,
                               const Sample<double>&, reachmon_guard_state&,
                               absl::Span<float>);

}  // namespace reachmon::internal
