#pragma once

#include <string>
#include <vector>

#include "trainer/assess/validation/replay.h"

namespace reachmon::trainer {

// HTML for each episode's probability over time, the worst predicted first.
std::string EpisodeCharts(const Evidence& evidence,
                          const std::vector<Replay>& replays, int steps);

}  // namespace reachmon::trainer
