#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Each is also the name of a folder.
inline constexpr std::array<const char*, 3> kFlightSets = {"train", "validate",
                                                           "certify"};

struct SplitOptions {
  uint64_t seed = 1;
  // Shares of the flights. Training gets the rest.
  double validate = 0.25;
  double certify = 0.25;
};

struct SplitFlight {
  std::string name;  // As in Episode.
  int file = 0;      // Among the sorted paths.
  int set = 0;       // In kFlightSets.
  Index transitions = 0;
};

// Deals whole flights out at random, with duplicates together, into a new
// `folder` that appears whole or not at all. A file whose flights stay together
// is linked, and any other is cut into CSV files. What gives no transition goes
// to training. The order of `paths` does not matter.
absl::StatusOr<std::vector<SplitFlight>> SplitFlights(
    const schema::Problem& problem, std::vector<std::string> paths,
    const SplitOptions& options, const std::string& folder, Reporter& reporter);

}  // namespace reachmon::trainer
