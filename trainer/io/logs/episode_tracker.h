#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "trainer/io/logs/problem_rows.h"
#include "trainer/io/logs/row_tag.h"

namespace reachmon::trainer {

// As messages and outputs name an episode. Without a label it is a whole file.
std::string EpisodeName(const std::string& file, absl::string_view label);

// Places the rows of logs, as they are read, in their episodes and in time.
// Episodes are numbered in the order of their files.
class EpisodeTracker {
 public:
  struct Place {
    // As it stays where the label is missing.
    int episode = RowTag::kNoEpisode;
    // Rises by one from row to row of an episode, and by more across a break.
    uint32_t position = 0;
    // Since the episode began: in seconds, or with no time column in steps.
    double time = 0;
  };

  void BeginFile(const std::string& name);
  // Call it once for each row of a log.
  absl::StatusOr<Place> Locate(const ProblemRows& row);
  // Puts a break after the episode's last row.
  void Break(int episode) { ++tracks_[episode].position; }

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

  absl::StatusOr<int> EpisodeOf(const ProblemRows& row);

  std::vector<std::string> files_;
  std::deque<Track> tracks_;
  // Losses that may lie in any episode of the file.
  uint32_t breaks_ = 0;

  // For the file being read.
  absl::flat_hash_map<uint64_t, int> episode_of_label_;
};

}  // namespace reachmon::trainer
