#include "reachmon/c_api.h"

#include <cstring>

#include "reachmon/guard.h"
#include "spans.h"

namespace reachmon::internal {
namespace {

static_assert(sizeof(reachmon_estimate) == sizeof(Estimate) &&
              offsetof(reachmon_estimate, status) ==
                  offsetof(Estimate, status) &&
              offsetof(reachmon_estimate, accepted) ==
                  offsetof(Estimate, accepted) &&
              offsetof(reachmon_estimate, lower) == offsetof(Estimate, lower));
static_assert(REACHMON_FULL_HORIZON == kFullHorizon &&
              REACHMON_CERTIFIED == kCertified);

const Model& ModelOf(const reachmon_monitor* monitor) {
  return monitor == nullptr ? kNoModel
                            : *HeadOf(monitor->storage, monitor->bytes);
}

Query<float> FromC(const reachmon_query* query) {
  if (query == nullptr) return {};
  return {SpanOf(query->state, query->state_size), query->steps_left,
          SpanOf(query->workspace, query->workspace_size)};
}

reachmon_estimate ToC(const Estimate& estimate) {
  return {estimate.probability, static_cast<uint8_t>(estimate.status),
          estimate.accepted, estimate.lower};
}

reachmon_decision ToC(const Decision& decision) {
  return {ToC(decision.estimate), decision.input.data(), decision.candidate,
          decision.kept};
}

reachmon_guard_result ToC(const GuardResult& result) {
  return {ToC(result.estimate), result.fallback, result.drift,
          result.late,          result.stepped,  result.compared};
}

GuardOptions FromC(const reachmon_guard_options& options) {
  return {options.threshold,        options.release_odds, options.period,
          options.hold_steps,       options.latch,        options.use_lower,
          options.drift_in_fallback};
}

reachmon_estimate ToC(const FenceEstimate& answer, reachmon_fence_room* room) {
  if (room != nullptr) *room = answer.room;
  return ToC(answer.estimate);
}

template <typename Real>
reachmon_guard_result CheckGuardForC(reachmon_guard* guard,
                                     const reachmon_monitor* monitor,
                                     const FenceSample<Real>& sample,
                                     reachmon_fence_room* room) {
  FenceGuardResult result = {{{0, Status::kBadArgument}}};
  if (guard != nullptr) {
    result = CheckGuard(ModelOf(monitor), FromC(guard->options), sample,
                        guard->state, SpanOf(guard->memory, guard->floats));
  }
  if (room != nullptr) *room = result.room;
  return ToC(result.guard);
}

// As std::start_lifetime_as_array of C++23. A memmove creates the objects that
// the program goes on to use. A compiler drops it, but then the barrier keeps
// the accesses as the two types in order.
template <typename To, typename From>
To* Retype(From* array, size_t count) {
  if (array == nullptr) return nullptr;
  void* moved =
      std::memmove(static_cast<void*>(array), array, count * sizeof(To));
  asm volatile("" : "+r"(moved) : : "memory");
  return static_cast<To*>(moved);
}

// Lends a C array to the runtime as Estimates.
template <typename Body>
auto WithEstimates(reachmon_estimate* estimates, size_t count,
                   const Body& body) {
  auto* lent = Retype<Estimate>(estimates, count);
  const auto result = body(SpanOf(lent, count));
  Retype<reachmon_estimate>(lent, count);
  return result;
}

}  // namespace

extern "C" {

void reachmon_init(reachmon_monitor* monitor, void* storage, size_t bytes) {
  Clear(storage, bytes);
  if (monitor != nullptr) *monitor = {storage, bytes};
}

reachmon_load_status reachmon_load(reachmon_monitor* monitor, const void* file,
                                   size_t file_bytes) {
  if (monitor == nullptr) return REACHMON_LOAD_BAD_STORAGE;
  return static_cast<reachmon_load_status>(
      Load(FileOf(file, file_bytes), monitor->storage, {monitor->bytes}));
}

reachmon_load_status reachmon_measure_storage(const void* file,
                                              size_t file_bytes,
                                              size_t* bytes) {
  size_t unwanted = 0;
  return static_cast<reachmon_load_status>(MeasureStorage(
      FileOf(file, file_bytes), bytes == nullptr ? unwanted : *bytes));
}

reachmon_sizes reachmon_get_sizes(const reachmon_monitor* monitor) {
  const Sizes sizes = SizesOf(ModelOf(monitor));
  return {sizes.states, sizes.inputs, sizes.horizon, sizes.candidates,
          sizes.workspace};
}

reachmon_estimate reachmon_evaluate(const reachmon_monitor* monitor,
                                    const float* state, size_t state_size,
                                    int steps_left) {
  return ToC(Evaluate<float>(ModelOf(monitor),
                             {SpanOf(state, state_size), steps_left, {}}));
}

reachmon_estimate reachmon_evaluate_double(const reachmon_monitor* monitor,
                                           const double* state,
                                           size_t state_size, int steps_left) {
  return ToC(Evaluate<double>(ModelOf(monitor),
                              {SpanOf(state, state_size), steps_left, {}}));
}

reachmon_estimate reachmon_evaluate_query(const reachmon_monitor* monitor,
                                          const reachmon_query* query) {
  return ToC(Evaluate(ModelOf(monitor), FromC(query)));
}

reachmon_status reachmon_profile(const reachmon_monitor* monitor,
                                 const reachmon_query* query,
                                 reachmon_estimate* estimates, size_t count) {
  Query<float> whole = FromC(query);
  whole.steps_left = kFullHorizon;
  return WithEstimates(estimates, count, [&](absl::Span<Estimate> results) {
    return static_cast<reachmon_status>(
        Profile(ModelOf(monitor), whole, results));
  });
}

reachmon_decision reachmon_best(const reachmon_monitor* monitor,
                                const reachmon_query* query,
                                reachmon_estimate* each, size_t count) {
  return WithEstimates(each, count, [&](absl::Span<Estimate> results) {
    return ToC(Decide(ModelOf(monitor), FromC(query),
                      {/*filter=*/false, 0, {}, results}));
  });
}

reachmon_decision reachmon_filter(const reachmon_monitor* monitor,
                                  const reachmon_query* query,
                                  const float* pilot, size_t pilot_size,
                                  float threshold) {
  return ToC(
      Decide(ModelOf(monitor), FromC(query),
             {/*filter=*/true, threshold, SpanOf(pilot, pilot_size), {}}));
}

void reachmon_guard_init(reachmon_guard* guard, float* memory, size_t floats) {
  constexpr GuardOptions kUsual;
  if (guard == nullptr) return;
  *guard = {
      {kUsual.threshold, kUsual.release_odds, kUsual.period, kUsual.hold_steps,
       kUsual.latch, kUsual.use_lower, kUsual.drift_in_fallback},
      {},
      memory,
      floats};
}

void reachmon_guard_reset(reachmon_guard* guard) {
  if (guard != nullptr) ResetGuard(guard->state);
}

void reachmon_guard_set_drift_advisory(reachmon_guard* guard, bool advisory) {
  if (guard != nullptr) guard->state.drift_is_advisory = advisory;
}

reachmon_guard_result reachmon_guard_step(reachmon_guard* guard,
                                          const reachmon_monitor* monitor,
                                          const reachmon_query* query,
                                          uint32_t time, const float* input,
                                          size_t input_size) {
  GuardResult result = {{0, Status::kBadArgument}};
  if (guard != nullptr) {
    result =
        StepGuard<float>(ModelOf(monitor), FromC(guard->options),
                         {FromC(query), time, SpanOf(input, input_size)},
                         guard->state, SpanOf(guard->memory, guard->floats));
  }
  return ToC(result);
}

reachmon_estimate reachmon_check(const reachmon_monitor* monitor,
                                 const reachmon_fence* fence,
                                 const float* state, size_t state_size,
                                 const reachmon_fence_query* query,
                                 reachmon_fence_room* room) {
  return ToC(Check(ModelOf(monitor), fence, SpanOf(state, state_size), query),
             room);
}

reachmon_guard_result reachmon_guard_check(reachmon_guard* guard,
                                           const reachmon_monitor* monitor,
                                           const reachmon_fence* fence,
                                           const float* state,
                                           size_t state_size, uint32_t time,
                                           const reachmon_fence_query* query,
                                           reachmon_fence_room* room) {
  return CheckGuardForC<float>(
      guard, monitor, {fence, SpanOf(state, state_size), time, query}, room);
}

reachmon_estimate reachmon_check_double(const reachmon_monitor* monitor,
                                        const reachmon_fence* fence,
                                        const double* state, size_t state_size,
                                        const reachmon_fence_query* query,
                                        reachmon_fence_room* room) {
  return ToC(Check(ModelOf(monitor), fence, SpanOf(state, state_size), query),
             room);
}

reachmon_guard_result reachmon_guard_check_double(
    reachmon_guard* guard, const reachmon_monitor* monitor,
    const reachmon_fence* fence, const double* state, size_t state_size,
    uint32_t time, const reachmon_fence_query* query,
    reachmon_fence_room* room) {
  return CheckGuardForC<double>(
      guard, monitor, {fence, SpanOf(state, state_size), time, query}, room);
}

bool reachmon_at_least(reachmon_estimate estimate, float threshold) {
  return Estimate{estimate.probability, static_cast<Status>(estimate.status)}
      .AtLeast(threshold);
}

const char* reachmon_status_name(int status) {
  return StatusName(static_cast<Status>(status));
}

const char* reachmon_load_status_name(int status) {
  return StatusName(static_cast<LoadStatus>(status));
}

}  // extern "C"
}  // namespace reachmon::internal
