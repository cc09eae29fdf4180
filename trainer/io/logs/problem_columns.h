#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/table/table.h"

// Opens files with the columns that a problem needs already selected.
namespace reachmon::trainer {

// Each row is a state, in the problem's order.
absl::StatusOr<std::unique_ptr<Table>> OpenStates(
    const schema::Problem& problem, const std::string& path,
    Reporter& reporter);

// A transition table or a log. The other members are positions in its rows,
// with -1 for what it lacks.
struct Recording {
  struct KeepBound {
    int field;
    double min;
    double max;
  };

  bool is_log() const { return next < 0; }
  // A missing value breaks no bound.
  bool BreaksKeep(const double* row) const {
    return std::any_of(keep.begin(), keep.end(), [&](const KeepBound& bound) {
      return row[bound.field] < bound.min || row[bound.field] > bound.max;
    });
  }

  std::unique_ptr<Table> table;
  std::vector<Field> fields;
  int time = -1;
  // The states, the inputs and the next states follow one another.
  int state = -1;
  int next = -1;
  std::vector<KeepBound> keep;
  int episode = -1;
};

absl::StatusOr<Recording> OpenRecording(const schema::Problem& problem,
                                        const std::string& path,
                                        Reporter& reporter);

}  // namespace reachmon::trainer
