#pragma once

#include <set>
#include <string>

#include "absl/functional/function_ref.h"

// Lets `scripts/benchmark ablation` measure what each mechanism is worth. No
// command, option or module reaches it.
namespace reachmon::trainer::ablation {

// False only while this mechanism is left out. Ask it last, where the mechanism
// is about to make a difference, and not in an inner loop.
bool Uses(const std::string& mechanism);

// Runs `job` without a mechanism, or with all if the name is empty. Returns
// those that the job asked for. No other training may run meanwhile.
std::set<std::string> RunWithout(const std::string& mechanism,
                                 absl::FunctionRef<void()> job);

}  // namespace reachmon::trainer::ablation
