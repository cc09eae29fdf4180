#pragma once

#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Sets each episode's `group`, and warns of duplicates: episodes with the same
// transitions, or where at least half of the shorter recurs in the longer at
// one shift in time. `step` is in the unit of `data.time`. `kept_share` is what
// thinning left, which lowers the overlap that copies show.
void GroupDuplicates(double step, double kept_share, Dataset& data,
                     Reporter& reporter);

}  // namespace reachmon::trainer
