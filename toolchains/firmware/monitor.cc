// The test firmware: a monitor that answers the requests of protocol.h.
#include "reachmon/monitor.h"

#include <algorithm>
#include <cstring>

#include "reachmon/deriver.h"
#include "reachmon/guard.h"
#include "toolchains/firmware/plan_store.h"
#include "toolchains/firmware/serve.h"

// The largest model. The firmware holds it twice: as a file and as loaded.
#ifndef REACHMON_MODEL_BYTES
#define REACHMON_MODEL_BYTES 16384
#endif

namespace reachmon::hil {
namespace {

constexpr size_t kMaxProfile = 64;
constexpr size_t kMaxGuardedStates = 64;

// One byte in, so that every load meets unaligned floats.
alignas(4) uint8_t buffer[1 + REACHMON_MODEL_BYTES];
uint8_t* const file = buffer + 1;
uint32_t storage[REACHMON_MODEL_BYTES / sizeof(uint32_t)];
float workspace[2 * kMaxBodyFloats];
DynamicMonitor monitor(storage, sizeof storage);

Request request;
absl::Span<const float> state;
absl::Span<const float> pilot;
absl::Span<Estimate> profile;
Estimate estimates[kMaxProfile];
Decision decision;
LoadStatus load_status;
float guard_memory[GuardFloats(kMaxGuardedStates)];
DynamicGuard guard({}, guard_memory);
GuardResult guarded;
double deriver_memory[512];
Deriver deriver({}, 0);
size_t file_bytes;
double signals[kMaxSignals];
float derived[kMaxGuardedStates];
PlanStore<FenceZone, FencePlan> plan_store;
Fence<3 * kMaxVertices, kMaxZones> fence;
FenceQuery fence_query;
FenceEstimate checked;
FenceGuardResult guard_checked;

// Each job is one call, so that its cost is the runtime's. A decision is made
// in place, since it is the caller's.
void Load() {
  file_bytes = static_cast<size_t>(request.argument);
  load_status = monitor.Load({file, file_bytes});
}
void Evaluate() {
  decision.estimate = monitor.Evaluate(state, request.argument, workspace);
}
void Best() {
  new (&decision)
      Decision(monitor.Best(state, request.argument, {}, workspace));
}
void Filter() {
  new (&decision) Decision(monitor.Filter(state, pilot, request.threshold,
                                          request.argument, workspace));
}
void Profile() { monitor.Profile(state, profile, workspace); }
void StepGuard() {
  guarded = guard.Step(monitor, state, request.argument, pilot, kFullHorizon,
                       workspace);
}
void Derive() {
  deriver.Derive({signals, std::min(state.size(), kMaxSignals)},
                 request.argument,
                 absl::MakeSpan(derived).subspan(0, monitor.states()));
}
void Check() {
  new (&checked) FenceEstimate(monitor.Check(fence, state, fence_query));
}
void CheckGuard() {
  new (&guard_checked) FenceGuardResult(
      guard.Check(monitor, fence, state, request.argument, fence_query));
}

board::Cost AskWithin(size_t floats) {
  state = {request.body, floats > 0 ? floats - 1 : 0};
  fence_query = {request.argument, request.threshold,
                 request.body[state.size()]};
  const bool guards = request.operation == Operation::kGuardCheck;
  if (guards) fence_query.steps_left = kFullHorizon;
  const board::Cost cost = board::Measure(guards ? CheckGuard : Check);
  if (guards) {
    guarded = guard_checked.guard;
    checked = {guarded.estimate, guard_checked.room};
  }
  decision.estimate = checked.estimate;
  return cost;
}

// Nothing here is measured.
Reply AnswerOfFence(size_t floats) {
  Reply reply = {};
  if (request.operation == Operation::kRoom) {
    ReportRoom(checked.room, reply);
  } else if (request.operation == Operation::kFence) {
    const FenceVerdict verdict = fence.Set(plan_store.Finish(request));
    reply.status = verdict.fault;
    reply.candidate = static_cast<int16_t>(verdict.zone);
  } else {
    plan_store.Take(request, floats);
  }
  return reply;
}

board::Cost Store(size_t body_bytes) {
  const auto offset = static_cast<uint32_t>(request.argument);
  load_status = LoadStatus::kTooLarge;
  if (offset > REACHMON_MODEL_BYTES - body_bytes) return {};
  if (request.operation == Operation::kLoad) return board::Measure(Load);
  std::memcpy(file + offset, request.body, body_bytes);
  load_status = LoadStatus::kOk;
  return {};
}

board::Cost Ask(size_t floats) {
  if (request.operation == Operation::kCheck ||
      request.operation == Operation::kGuardCheck)
    return AskWithin(floats);
  const bool has_input = request.operation == Operation::kFilter ||
                         request.operation == Operation::kGuard;
  state = {request.body,
           has_input ? std::min<size_t>(monitor.states(), floats) : floats};
  pilot = {request.body + state.size(), floats - state.size()};
  const auto steps = static_cast<size_t>(request.argument);
  if (request.operation == Operation::kEvaluate)
    return board::Measure(Evaluate);
  if (request.operation == Operation::kBest) return board::Measure(Best);
  if (request.operation == Operation::kFilter) return board::Measure(Filter);
  if (request.operation == Operation::kGuard) {
    const board::Cost cost = board::Measure(StepGuard);
    decision.estimate = guarded.estimate;
    return cost;
  }
  if (request.operation == Operation::kDerive) {
    std::copy_n(request.body, std::min(floats, kMaxSignals), signals);
    const board::Cost cost = board::Measure(Derive);
    decision.estimate = monitor.Evaluate(
        absl::MakeConstSpan(derived).subspan(0, monitor.states()), kFullHorizon,
        workspace);
    return cost;
  }
  if (request.operation == Operation::kArm) {
    GuardOptions options;
    std::memcpy(static_cast<void*>(&options), request.body, sizeof options);
    guard = DynamicGuard(options, guard_memory);
    deriver = Deriver(deriver_memory, options.period);
    // Without formulas, it leaves every state invalid.
    static_cast<void>(deriver.Load({file, file_bytes}));
    return {};
  }
  if (request.operation == Operation::kProfile && steps - 1 < kMaxProfile) {
    profile = {estimates, steps};
    const board::Cost cost = board::Measure(Profile);
    decision.estimate = estimates[steps - 1];
    return cost;
  }
  static_assert(kLoadsModels == static_cast<int>(Status::kBadArgument));
  decision.estimate.status = Status::kBadArgument;
  return {};
}

Reply Answer(size_t body_bytes) {
  for (const Operation operation : {Operation::kPoints, Operation::kZone,
                                    Operation::kFence, Operation::kRoom}) {
    if (request.operation == operation)
      return AnswerOfFence(body_bytes / sizeof(float));
  }
  decision = {};
  const bool stores = request.operation == Operation::kWrite ||
                      request.operation == Operation::kLoad;
  const board::Cost cost =
      stores ? Store(body_bytes) : Ask(body_bytes / sizeof(float));
  size_t needed = 0;
  if (request.operation == Operation::kLoad && load_status == LoadStatus::kOk) {
    MeasureStorage({file, file_bytes}, needed);
  }
  return {request.sequence,
          decision.estimate.probability,
          decision.estimate.lower,
          cost.ticks,
          static_cast<uint32_t>(needed),
          static_cast<uint16_t>(cost.stack_bytes),
          static_cast<int16_t>(decision.candidate),
          stores ? static_cast<uint8_t>(load_status)
                 : static_cast<uint8_t>(decision.estimate.status),
          decision.estimate.accepted,
          decision.kept,
          GuardBits(guarded)};
}

}  // namespace
}  // namespace reachmon::hil

int main() {
  reachmon::hil::Serve(reachmon::hil::request, reachmon::hil::Answer);
}
