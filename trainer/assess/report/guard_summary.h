#pragma once

#include <string>
#include <vector>

#include "trainer/assess/validation/replay.h"

namespace reachmon::trainer {

// HTML for how often the guard fell back in the replays, and why.
std::string GuardSummary(const Evidence& evidence,
                         const std::vector<Replay>& replays);

}  // namespace reachmon::trainer
