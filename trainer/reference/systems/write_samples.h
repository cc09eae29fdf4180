#pragma once

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "trainer/core/base/reporter.h"
#include "trainer/reference/systems/system.h"

// Each function streams its file, in memory that does not grow with `count`.
namespace reachmon::trainer {

// A table with NAME and NAME_next for each state, and a column for each input.
absl::Status WriteTransitionsCsv(const System& system, Index count,
                                 uint64_t seed, const std::string& path,
                                 Reporter& reporter);

// A log of `count` episodes that each run the problem's horizon.
absl::Status WriteEpisodesCsv(const System& system, Index count, uint64_t seed,
                              const std::string& path, Reporter& reporter);

// An array of states, inputs and next states. It is float64, or float32 for a
// system with too many states to name.
absl::Status WriteTransitionsNpy(const System& system, Index count,
                                 uint64_t seed, const std::string& path,
                                 Reporter& reporter);

}  // namespace reachmon::trainer
