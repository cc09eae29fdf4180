#pragma once

#include <string>
#include <vector>

#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// For the states that a float cannot resolve: which, why, and the cure.
std::vector<std::string> DescribeCoarseStates(const HostModel& model);

}  // namespace reachmon::trainer
