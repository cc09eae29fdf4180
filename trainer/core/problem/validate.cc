#include <google/protobuf/stubs/common.h>

#include "absl/container/flat_hash_set.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/formulas/derived_columns.h"
#include "trainer/core/problem/checks.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/frame.h"
#include "trainer/core/problem/policy.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {
namespace {

absl::Status CheckLimit(uint64_t value, uint64_t limit,
                        absl::string_view what) {
  if (value <= limit) return absl::OkStatus();
  return Invalid(what, " is ", value, ", above the limit of ", limit);
}

absl::Status CheckNames(const schema::Problem& problem) {
  if (problem.state().empty() == (problem.state_count() == 0)) {
    return Invalid(
        "give either `state`, as in state: [\"x\", \"v\"], or `state_count`");
  }
  RETURN_IF_ERROR(CheckLimit(problem.state_size(), kMaxNamedStates,
                             "the number of named states"));
  RETURN_IF_ERROR(
      CheckLimit(problem.state_count(), kMaxUnnamedStates, "`state_count`"));
  RETURN_IF_ERROR(
      CheckLimit(problem.input_size(), kMaxInputs, "the number of inputs"));
  absl::flat_hash_set<std::string> seen;
  for (const auto* names : {&problem.state(), &problem.input()}) {
    for (const std::string& name : *names) {
      if (name.empty()) return Invalid("a state or input has an empty name");
      if (!seen.insert(name).second) {
        return Invalid("\"", name, "\" is listed twice as a state or input");
      }
    }
  }
  for (const std::string& name : problem.state()) {
    if (seen.contains(name + "_next")) {
      return Invalid("\"", name, "_next\" is the next value of \"", name,
                     "\", so it cannot be a state or input; rename it");
    }
  }
  for (const std::string& name : problem.angle()) {
    RETURN_IF_ERROR(
        Resolve(problem.state(), name, "state", "`angle`").status());
  }
  if (problem.state_count() > 0 &&
      (problem.input_size() > 0 || problem.has_log() ||
       problem.column_size() > 0)) {
    return Invalid(
        "`state_count` goes with neither `input` nor `log` nor `column`");
  }
  return absl::OkStatus();
}

// A name that is not UTF-8 would make a model that libprotobuf cannot reopen.
absl::Status CheckEncoding(const schema::Problem& problem) {
  const google::protobuf::LogSilencer silencer;
  if (schema::Problem().ParseFromString(problem.SerializeAsString())) {
    return absl::OkStatus();
  }
  return Invalid("a name is not valid UTF-8; save the file as UTF-8");
}

absl::Status CheckUnbounded(const schema::Problem& problem) {
  if (problem.kind() == schema::STAY_SAFE) {
    return Invalid(
        "STAY_SAFE cannot be `unbounded`: any chance of failure at each step "
        "adds up to certainty, so with noise the probability of staying safe "
        "for ever is zero. Give a `horizon`, such as the longest mission");
  }
  if (problem.kind() == schema::TERMINAL_HITTING) {
    return Invalid(
        "TERMINAL_HITTING asks of the last step, so it cannot be `unbounded`; "
        "give a `horizon`, or use FIRST_HITTING");
  }
  if (problem.horizon() != 0)
    return Invalid("give either `horizon` or `unbounded`, not both");
  if (problem.safe_size() > 1 || problem.target_size() > 1 ||
      problem.policy().has_open_loop() ||
      problem.policy().feedback().law_size() > 1) {
    return Invalid(
        "an `unbounded` problem counts no steps, so it can have no tube, no "
        "`open_loop` and only one `law`; give a `horizon`, or make the stage "
        "a state");
  }
  if (problem.state_count() > 0)
    return Invalid("`unbounded` needs named states; give a `horizon`");
  return absl::OkStatus();
}

absl::Status CheckKind(const schema::Problem& problem) {
  if (problem.kind() == schema::KIND_UNSPECIFIED ||
      !schema::Kind_IsValid(problem.kind())) {
    return Invalid(
        "`kind` must be FIRST_HITTING, TERMINAL_HITTING or STAY_SAFE");
  }
  if (problem.unbounded()) {
    RETURN_IF_ERROR(CheckUnbounded(problem));
  } else if (problem.horizon() == 0) {
    return Invalid("`horizon` must be at least 1 (it counts transitions)");
  }
  RETURN_IF_ERROR(CheckLimit(problem.horizon(), kMaxHorizon, "`horizon`"));
  if (problem.kind() != schema::STAY_SAFE) {
    if (!problem.target().empty()) return absl::OkStatus();
    return Invalid(schema::Kind_Name(problem.kind()), " needs a `target`");
  }
  if (problem.safe().empty() && !problem.has_frame())
    return Invalid(
        "STAY_SAFE needs a `safe` set, or a `frame` to take a fence when it is "
        "asked");
  if (!problem.target().empty()) {
    return Invalid("STAY_SAFE has no `target`; remove it or change `kind`");
  }
  return absl::OkStatus();
}

absl::Status CheckLog(const schema::Log& log) {
  if (!std::isfinite(log.step_seconds()) || log.step_seconds() < 0 ||
      (!log.time().empty() && log.step_seconds() == 0)) {
    return Invalid("`log` needs a positive `step_seconds` beside `time`");
  }
  if (log.time().empty() && log.step_seconds() > 0) {
    return Invalid("`log` has `step_seconds` but names no `time` column");
  }
  if (log.has_hold_out_from() && !(log.hold_out_from() > 0))
    return Invalid("`hold_out_from` must be positive");
  for (const schema::Select& select : log.select()) {
    if (select.name().empty() || select.equals().empty())
      return Invalid("`select` needs a `name` and what it `equals`");
  }
  for (const schema::Bound& bound : log.keep().bound()) {
    if (bound.name().empty()) return Invalid("a bound of `keep` has no name");
    RETURN_IF_ERROR(CheckOrder(
        LowerEnd(bound), UpperEnd(bound),
        absl::StrCat("the bound of `keep` on \"", bound.name(), "\"")));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ValidateProblem(const schema::Problem& problem) {
  RETURN_IF_ERROR(CheckEncoding(problem));
  RETURN_IF_ERROR(CheckNames(problem));
  if (problem.has_frame()) RETURN_IF_ERROR(CompileFrame(problem).status());
  RETURN_IF_ERROR(CheckKind(problem));
  RETURN_IF_ERROR(CheckLog(problem.log()));
  RETURN_IF_ERROR(ParseColumns(problem).status());
  RETURN_IF_ERROR(CheckSets(problem));
  return CheckPolicy(problem);
}

}  // namespace reachmon::trainer
