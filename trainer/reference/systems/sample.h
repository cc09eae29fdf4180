#pragma once

#include <cstdint>

#include "trainer/core/dataset/dataset.h"
#include "trainer/reference/systems/system.h"

// Each sample depends only on the seed and on its number, so a long run can be
// drawn in pieces by passing the number of each piece's `first` sample.
namespace reachmon::trainer {

// Independent transitions from states and inputs across the sample box.
Dataset SampleTransitions(const System& system, Index count, uint64_t seed,
                          Index first = 0);

// Episodes of `steps` transitions that start across the sample box. They go on
// whichever sets they enter. Without a controller, inputs are drawn from their
// box at every step.
Dataset SampleEpisodes(const System& system, Index count, int steps,
                       uint64_t seed, const Controller& controller = nullptr,
                       Index first = 0);

}  // namespace reachmon::trainer
