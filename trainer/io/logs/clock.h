#pragma once

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/io/table/table.h"

namespace reachmon::trainer {

// How many units of a time column make a second. The unit comes from the file,
// or else from the problem, or else from a first stamp that is a Unix time in
// s, ms, us or ns. Any other time is in seconds, which PairRows() then checks
// against the step. A failure's message does not name the file.
absl::StatusOr<double> TicksPerSecond(const Column& column,
                                      schema::TimeUnit declared,
                                      double first_stamp);

}  // namespace reachmon::trainer
