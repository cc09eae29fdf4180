#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/logs/problem_columns.h"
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
    std::string first_missing;  // The name of a column, if it has one.
  };

  // All three must outlive the collector.
  Collector(const schema::Problem& problem, RowStore& store, Reporter& reporter)
      : problem_(problem), store_(store), reporter_(reporter) {}

  absl::Status Read(const std::string& path);

  const Counts& counts() const { return counts_; }
  const std::vector<std::string>& files() const { return files_; }
  // For a RowTag's episode. Episodes are numbered in the order of their files.
  int FileOf(int episode) const { return tracks_[episode].file; }
  std::string NameOf(int episode) const;

 private:
  // An episode so far.
  struct Track {
    std::string label;
    int file = 0;
    uint32_t position = 0;
    uint32_t breaks = 0;     // The value of `breaks_` at its last row.
    double first_stamp = 0;  // NaN until a row has one.
  };

  void CompareUnits(const Recording& recording);
  void WarnOfSlowStates(const Recording& recording);
  // Counts the row as dropped unless the `needed` values from the first state
  // on are finite, it has any time, and it meets `keep`.
  bool Accepts(const Recording& recording, const double* row, int needed);
  absl::Status AddLogRow(const Recording& recording, const double* row);
  // RowTag::kNoEpisode where the label is missing.
  absl::StatusOr<int> EpisodeOf(const Recording& recording, const double* row);

  const schema::Problem& problem_;
  RowStore& store_;
  Reporter& reporter_;
  Counts counts_;
  std::vector<std::string> files_;
  std::deque<Track> tracks_;
  uint32_t table_rows_ = 0;
  // Losses that may lie in any episode of the file.
  uint32_t breaks_ = 0;
  // For each state and input, the first unit that a file gave it.
  std::vector<std::string> units_;

  // For the file being read.
  absl::flat_hash_map<uint64_t, int> episode_of_label_;
  double ticks_per_second_ = 0;
};

}  // namespace reachmon::trainer
