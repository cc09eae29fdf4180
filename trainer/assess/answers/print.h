#pragma once

#include "absl/status/status.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/model/model_file.h"
#include "trainer/io/logs/problem_rows.h"

// Streams a table of states through the runtime, and prints CSV; see
// docs/commands.md. `steps` is from 0 to the model's horizon.
namespace reachmon::trainer {

struct ExtraColumns {
  bool profile = false;  // Every number of steps up to `steps`.
  bool lower = false;
};

// One row for each state.
absl::Status PrintEstimates(const HostModel& model, ProblemRows& states,
                            int steps, ExtraColumns extra, Reporter& reporter);

// One row for all the states together.
absl::Status PrintJoint(const HostModel& model, ProblemRows& states, int steps,
                        Reporter& reporter);

}  // namespace reachmon::trainer
