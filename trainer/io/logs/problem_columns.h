#pragma once

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/logs/problem_rows.h"
#include "trainer/io/table/table_source.h"

// Finds the columns that a problem needs. It must outlive the result.
namespace reachmon::trainer {

// Each row is a state, and none is skipped.
absl::StatusOr<ProblemRows> OpenStates(const schema::Problem& problem,
                                       const TableSource& source,
                                       Reporter& reporter);

// A transition table or a log.
absl::StatusOr<ProblemRows> OpenRecording(const schema::Problem& problem,
                                          const TableSource& source,
                                          Reporter& reporter);

}  // namespace reachmon::trainer
