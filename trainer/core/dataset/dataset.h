#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::schema {
class Problem;
}  // namespace reachmon::schema

namespace reachmon::trainer {

// A row of a log that is in no transition, but may show a violation.
struct Stray {
  double time = 0;            // As Dataset::time.
  std::vector<double> state;  // Any of it may be missing.
};

// One flight or run of a log.
struct Episode {
  std::string name;
  // Its transitions are the rows [begin, end), in time order.
  Index begin = 0;
  Index end = 0;
  // The index of the first episode that it duplicates, or else its own. A split
  // keeps a group on one side.
  int group = 0;
  // In the order of the log. Only data for judging a model has them.
  std::vector<Stray> strays = {};
};

// A file, and how many rows were read before it.
struct SourceFile {
  std::string name;
  int64_t rows_before = 0;
};

struct RareTransitions;

// Transitions, one to a row, all finite.
struct Dataset {
  Index size() const { return state.rows(); }

  Matrix state;
  Matrix input;  // No columns when the problem has no inputs.
  Matrix next;

  // Rows that belong to no episode came from transition tables, and come first.
  // When there are no episodes, `successor` and `time` are empty too.
  std::vector<Episode> episodes;
  // For each row, the later row that starts where it ends, or -1. A log that is
  // sampled faster than the step gives several interleaved chains.
  std::vector<int32_t> successor;
  // For each row, the seconds (without a time column, steps) since its episode
  // began.
  std::vector<double> time;

  // For messages, and empty unless the data came from files: for each row,
  // where its state stood among all the rows that were read, counted from 0.
  std::vector<uint32_t> source_rows;
  std::vector<SourceFile> files;

  // Further values at each row's state. Only data for a user's rule has any.
  Matrix signals;

  // Null unless the data was thinned.
  std::shared_ptr<const RareTransitions> rare;
};

// The most surprising transitions of all that were recorded.
struct RareTransitions {
  Dataset transitions;
  // How many rows of the thinned data each is worth, which is less than one.
  double weight = 0;
  // Those rows of the thinned data, ascending, that are among them too.
  std::vector<Index> rows;
};

// For each row, the one whose successor it is, or -1.
std::vector<int32_t> Predecessors(const Dataset& data);

// One step in the unit of Dataset::time, or 0 if no row has a successor.
double TimeOfStep(const Dataset& data);

// Such as "data row 7 of log.csv".
std::string NameRow(const Dataset& data, Index row);

// Says how, if at all, `data` breaks the rules above or does not fit `problem`.
absl::Status ValidateDataset(const schema::Problem& problem,
                             const Dataset& data);

}  // namespace reachmon::trainer
