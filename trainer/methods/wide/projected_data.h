#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/data_source.h"
#include "trainer/methods/kernel/recursion.h"

namespace reachmon::trainer {

// All that training keeps of wide transitions.
struct ProjectedData {
  // The z of each state and next state.
  Dataset z;
  // What the sets say of each next state (column) at each number of steps left
  // below the horizon (row).
  std::vector<std::vector<Indicator>> indicators;
};

// Reads the transitions once, a row at a time on every thread. `model` comes
// from StartModel(), and gains an origin and a projection. The rows are
// cleaned.
absl::StatusOr<ProjectedData> ProjectStream(const RowStream& stream,
                                            uint64_t seed, Reporter& reporter,
                                            schema::Model& model);

}  // namespace reachmon::trainer
