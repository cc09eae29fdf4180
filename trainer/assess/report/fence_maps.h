#pragma once

#include <string>
#include <vector>

#include "trainer/assess/validation/replay.h"

// The parts of a report that only evidence with fences has. Each gives HTML.
namespace reachmon::trainer {

// Each flight in its fence, coloured by risk.
std::string FlightMaps(const Evidence& evidence,
                       const std::vector<Replay>& replays);

// The predicted path at the highest estimates that a crossing followed.
std::string WorstMisses(const Evidence& evidence,
                        const std::vector<Replay>& replays, int steps);

}  // namespace reachmon::trainer
