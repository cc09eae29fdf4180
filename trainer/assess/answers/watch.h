#pragma once

#include <string>

#include "absl/status/status.h"
#include "reachmon/guard.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// Streams logs through a guard, afresh for each episode, and prints a row of
// CSV for each step. `options` come from LogGuard::DefaultOptions().
absl::Status Watch(const HostModel& model, absl::Span<const std::string> paths,
                   const GuardOptions& options, int steps_left,
                   Reporter& reporter);

}  // namespace reachmon::trainer
