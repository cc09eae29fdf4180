#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/logs/episode_tracker.h"
#include "trainer/io/logs/problem_columns.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/io/logs/row_store.h"

namespace reachmon::trainer {

// Streams files into a RowStore: sorts their rows into episodes, and leaves out
// those that are incomplete or fail `keep`.
class Collector {
 public:
  struct Counts {
    int64_t read = 0;
    int64_t missing = 0;
    int64_t not_kept = 0;
    int64_t unselected = 0;
    int64_t of_other_topics = 0;
    int64_t out_of_span = 0;
    std::string first_missing;  // The name of a column, if it has one.
  };

  // A row of a log with a value or its time missing.
  struct IncompleteRow {
    RowTag tag;
    std::vector<double> state;
  };

  // The references must outlive the collector.
  Collector(const schema::Problem& problem, TimeSpan span, RowStore& store,
            Reporter& reporter)
      : problem_(problem), span_(span), store_(store), reporter_(reporter) {}

  // Call it before Read(), for TakeIncompleteRows() to have any.
  void KeepIncompleteRows() { keeps_incomplete_ = true; }
  absl::Status Read(const TableSource& source);
  // By episode, and then in the order of the log.
  std::vector<IncompleteRow> TakeIncompleteRows();

  const Counts& counts() const { return counts_; }
  const std::vector<SourceFile>& files() const { return files_; }
  const EpisodeTracker& episodes() const { return episodes_; }

 private:
  void CompareUnits(const ProblemRows& rows);
  // Counts the row as dropped unless its first `needed` values are finite, it
  // has any time, and it meets `keep`.
  bool Accepts(const ProblemRows& row, int needed);
  absl::Status AddLogRow(const ProblemRows& row, uint32_t source_row);
  void AddIncompleteRow(const ProblemRows& row, const RowTag& tag);

  const schema::Problem& problem_;
  TimeSpan span_;
  RowStore& store_;
  Reporter& reporter_;
  Counts counts_;
  std::vector<SourceFile> files_;
  EpisodeTracker episodes_;
  uint32_t table_rows_ = 0;
  bool keeps_incomplete_ = false;
  std::vector<IncompleteRow> incomplete_;
  // For each state and input, the first unit that a file gave it.
  std::vector<std::string> units_;
};

}  // namespace reachmon::trainer
