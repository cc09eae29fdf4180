#pragma once

#include "absl/status/status.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/fence/host_fence.h"
#include "trainer/io/logs/problem_rows.h"
#include "trainer/io/text/csv_writer.h"

// Streams a table of states through the runtime, and prints CSV; see
// docs/reference/commands.md.
namespace reachmon::trainer {

struct Question {
  FenceQuery query;  // Its steps left are from 0 to the model's horizon.
  const HostFence* fence = nullptr;  // For a model with a frame.
};

// What a fence adds to a row.
inline constexpr const char* kRoomColumns[] = {"clearance", "zone",
                                               "time_to_risk"};
void PrintRoom(const HostFence& fence, const FenceEstimate& answer,
               CsvWriter& out);

struct ExtraColumns {
  bool profile = false;  // Every number of steps up to those left.
  bool lower = false;
};

// One row for each state.
absl::Status PrintEstimates(const HostModel& model, ProblemRows& states,
                            const Question& question, ExtraColumns extra,
                            Reporter& reporter);

// One row for all the states together.
absl::Status PrintJoint(const HostModel& model, ProblemRows& states,
                        const Question& question, Reporter& reporter);

}  // namespace reachmon::trainer
