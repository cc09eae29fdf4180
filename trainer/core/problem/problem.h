#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "schema/problem.pb.h"

namespace reachmon::trainer {

// Returns only a problem that ValidateProblem accepts. `name` heads its
// messages.
absl::StatusOr<schema::Problem> ParseProblem(absl::string_view text,
                                             absl::string_view name);

// Says what, if anything, is wrong with a problem, and how to mend it.
absl::Status ValidateProblem(const schema::Problem& problem);

inline int StateCount(const schema::Problem& problem) {
  return problem.state().empty() ? static_cast<int>(problem.state_count())
                                 : problem.state_size();
}

// The position of `name` in `names`, or -1.
int IndexOf(const google::protobuf::RepeatedPtrField<std::string>& names,
            absl::string_view name);

}  // namespace reachmon::trainer
