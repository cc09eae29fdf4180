#pragma once

#include <string>
#include <vector>

#include "trainer/assess/validation/scores.h"

namespace reachmon::trainer {

// HTML for a table of the scores at each horizon.
std::string ScoreTable(const std::vector<Scores>& all);

// HTML for the reliability diagram.
std::string Reliability(const Scores& scores);

}  // namespace reachmon::trainer
