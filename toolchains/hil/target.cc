#include "toolchains/hil/target.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::hil {
namespace {

// Short frames get through a noisy line.
constexpr size_t kPieceBytes = 256;

Decision AskHost(const DynamicMonitor& monitor, const Request& request,
                 absl::Span<const float> state, absl::Span<const float> pilot) {
  std::vector<float> storage(monitor.workspace_size());
  const absl::Span<float> workspace(storage);
  switch (request.operation) {
    case Operation::kBest:
      return monitor.Best(state, request.argument, {}, workspace);
    case Operation::kFilter:
      return monitor.Filter(state, pilot, request.threshold, request.argument,
                            workspace);
    default:
      return {monitor.Evaluate(state, request.argument, workspace), {}};
  }
}

std::string Describe(const Estimate& estimate, int candidate, bool kept) {
  return absl::StrFormat(
      "%.7f (lower %.7f, %s, accepted %d, candidate %d, kept %d)",
      estimate.probability, estimate.lower, StatusName(estimate.status),
      estimate.accepted, candidate, kept);
}

}  // namespace

Estimate EstimateOf(const Reply& reply) {
  return {reply.probability, static_cast<Status>(reply.status),
          reply.accepted != 0, reply.lower};
}

absl::StatusOr<LoadStatus> Target::Offer(absl::string_view file) {
  for (size_t offset = 0; offset < file.size(); offset += kPieceBytes) {
    Request request = {
        0, Operation::kWrite, static_cast<int32_t>(offset), 0, {}};
    const size_t size =
        file.copy(reinterpret_cast<char*>(request.body), kPieceBytes, offset);
    ASSIGN_OR_RETURN(const Reply reply, link_.Exchange(request, size));
    if (reply.status != 0) return static_cast<LoadStatus>(reply.status);
  }
  Request request = {
      0, Operation::kLoad, static_cast<int32_t>(file.size()), 0, {}};
  ASSIGN_OR_RETURN(const Reply reply, link_.Exchange(request, 0));
  load_cost_ = reply;
  return static_cast<LoadStatus>(reply.status);
}

absl::Status Target::Load(trainer::HostModel model) {
  Request request = {0,
                     Operation::kIdentify,
                     static_cast<int32_t>(model.proto().checksum()),
                     0,
                     {}};
  ASSIGN_OR_RETURN(const Reply identity, link_.Exchange(request, 0));
  if (identity.status == kHoldsAnotherModel) {
    return absl::FailedPreconditionError(
        "the firmware holds another model; export this one and build it again");
  }
  if (identity.status == kFailsItsSelfTest) {
    return absl::DataLossError(
        "the firmware fails its self-test; check its compiler and flags");
  }
  const bool standalone = identity.status == kHoldsThatModel;
  tolerance_ =
      standalone || model.proto().link() == schema::PATH ? 1e-4f : 1e-5f;
  if (!standalone) {
    ASSIGN_OR_RETURN(const LoadStatus status, Offer(model.bytes()));
    if (status != LoadStatus::kOk) {
      return absl::FailedPreconditionError(absl::StrFormat(
          "the target refused the model: %s", StatusName(status)));
    }
  }
  model_ = std::move(model);
  summary_ = {};
  return absl::OkStatus();
}

absl::StatusOr<Reply> Target::Ask(Operation operation,
                                  absl::Span<const float> state, int steps_left,
                                  absl::Span<const float> pilot,
                                  float threshold) {
  const Request request = {0, operation, steps_left, threshold, {}};
  ASSIGN_OR_RETURN(const Reply reply, Send(request, state, pilot));
  RETURN_IF_ERROR(
      Compare(reply, AskHost(model().monitor(), request, state, pilot), state));
  return reply;
}

absl::Status Target::Arm(const GuardOptions& options) {
  guard_memory_.resize(GuardFloats(model().monitor().states()));
  guard_ = DynamicGuard(options, absl::MakeSpan(guard_memory_));
  constexpr size_t kAmpleDoubles = 1 << 16;
  deriver_memory_.resize(kAmpleDoubles);
  deriver_ = Deriver(absl::MakeSpan(deriver_memory_), options.period);
  static_cast<void>(deriver_.Load(trainer::AsBytes(model().bytes())));
  Request request = {0, Operation::kArm, 0, 0, {}};
  std::memcpy(request.body, &options, sizeof options);
  return link_.Exchange(request, sizeof options).status();
}

absl::StatusOr<GuardResult> Target::StepGuard(absl::Span<const float> state,
                                              uint32_t time,
                                              absl::Span<const float> input) {
  ASSIGN_OR_RETURN(
      const Reply reply,
      Send({0, Operation::kGuard, static_cast<int32_t>(time), 0, {}}, state,
           input));
  std::vector<float> workspace(model().monitor().workspace_size());
  const GuardResult host = guard_.Step(model().monitor(), state, time, input,
                                       kFullHorizon, absl::MakeSpan(workspace));
  RETURN_IF_ERROR(CompareGuard(reply, host, state, time));
  return host;
}

absl::Status Target::CompareGuard(const Reply& reply, const GuardResult& host,
                                  absl::Span<const float> state,
                                  uint32_t time) {
  RETURN_IF_ERROR(Compare(reply, {host.estimate, {}}, state));
  if (reply.guard != GuardBits(host)) {
    return absl::DataLossError(absl::StrFormat(
        "at time %d the target's guard gives the flags %#x but the host's %#x",
        time, reply.guard, GuardBits(host)));
  }
  return absl::OkStatus();
}

absl::StatusOr<Reply> Target::Derive(absl::Span<const float> signals,
                                     uint32_t time) {
  ASSIGN_OR_RETURN(
      const Reply reply,
      Send({0, Operation::kDerive, static_cast<int32_t>(time), 0, {}}, signals,
           {}));
  std::vector<float> state(model().monitor().states());
  deriver_.Derive(std::vector<double>(signals.begin(), signals.end()), time,
                  absl::MakeSpan(state));
  RETURN_IF_ERROR(Compare(reply, {model().Evaluate(state)[0], {}}, state));
  return reply;
}

absl::StatusOr<Reply> Target::Send(Request request,
                                   absl::Span<const float> state,
                                   absl::Span<const float> input) {
  const size_t floats = state.size() + input.size();
  if (floats > kMaxBodyFloats) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "a frame carries at most %d numbers, not %d", kMaxBodyFloats, floats));
  }
  std::copy(input.begin(), input.end(),
            std::copy(state.begin(), state.end(), request.body));
  return link_.Exchange(request, floats * sizeof(float));
}

absl::Status Target::Compare(const Reply& reply, const Decision& host,
                             absl::Span<const float> state) {
  const Estimate estimate = EstimateOf(reply);
  const float difference =
      std::max(std::abs(estimate.probability - host.estimate.probability),
               std::abs(estimate.lower - host.estimate.lower));
  if (!(difference <= tolerance_) || std::isnan(estimate.lower) ||
      estimate.status != host.estimate.status ||
      estimate.accepted != host.estimate.accepted ||
      reply.candidate != host.candidate || (reply.kept != 0) != host.kept) {
    return absl::DataLossError(absl::StrFormat(
        "at the state (%s) the target answers %s but the host %s",
        absl::StrJoin(state, ", "),
        Describe(estimate, reply.candidate, reply.kept != 0),
        Describe(host.estimate, host.candidate, host.kept)));
  }
  ++summary_.answers;
  summary_.largest_difference =
      std::max(summary_.largest_difference, difference);
  summary_.most_ticks = std::max(summary_.most_ticks, reply.ticks);
  summary_.most_stack_bytes =
      std::max<int>(summary_.most_stack_bytes, reply.stack_bytes);
  return absl::OkStatus();
}

}  // namespace reachmon::hil
