#pragma once

#include <cstdint>
#include <optional>

#include "trainer/core/dataset/dataset.h"
#include "trainer/core/outcomes/stops.h"

namespace reachmon::trainer {

// Where logs stop as soon as a line is passed, as when a pilot takes over, the
// only steps that they show beside that line are those that happened not to
// pass it. A motion that was fitted to them would bounce off it.
//
// So if logs stop on their way out, this learns at which states they stop, and
// gives the data without the transitions that start at such states. It gives
// nothing if there is no such line.
std::optional<Dataset> WithoutCensoredSteps(const Dataset& data,
                                            const Goal& goal,
                                            const std::vector<WayOut>& ways_out,
                                            uint64_t seed);

}  // namespace reachmon::trainer
