#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

// The text of a commented problem file for these logs. It is tried on them, and
// a warning says what the user must still check or fill in.
absl::StatusOr<std::string> ProposeProblem(
    const std::vector<std::string>& paths, Reporter& reporter);

}  // namespace reachmon::trainer
