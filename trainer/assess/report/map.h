#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/assess/validation/evidence.h"

namespace reachmon::trainer {

// HTML for the probability over two states, with the sets and the support drawn
// from the runtime's statuses. `axes` is as ParseMapAxes() gives it.
absl::StatusOr<std::string> ProbabilityMaps(const Evidence& evidence, int steps,
                                            const std::vector<int>& axes);

}  // namespace reachmon::trainer
