#pragma once

#include <vector>

#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/outcomes/goal.h"

namespace reachmon::trainer {

// A log that stops, or that `keep` cuts, on its way out of the safe set.
struct WayOut {
  Index row;  // Its last transition.
  int steps;  // How soon after that it would have left.
};

// Logs are no fair sample: they stop at a crash, and a pilot takes over just
// before one. So each is carried on from where it stops, by a simple motion
// that is fitted to the logs themselves. A model that is being judged has no
// say.
//
// A stop is on the way out if nearly all of those paths leave the safe set, or
// if some do and the logs clearly tend to stop at such states. An end at the
// length that the longest episodes share was planned, and is never one.
//
// The result ascends by row.
std::vector<WayOut> FindWaysOut(const Dataset& data, const Goal& goal);

// `effect` says what is made of them.
void WarnOfWaysOut(const Dataset& data, const std::vector<WayOut>& ways_out,
                   absl::string_view effect, Reporter& reporter);

}  // namespace reachmon::trainer
