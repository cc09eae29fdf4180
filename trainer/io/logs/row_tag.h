#pragma once

#include <cstdint>

namespace reachmon::trainer {

// Where a stored row came from.
struct RowTag {
  static constexpr int32_t kNoEpisode = -1;

  double time = 0;  // Seconds, or steps, since the episode's first row.
  int32_t episode = kNoEpisode;
  // Counts within the episode. It skips a number wherever something was lost,
  // so only rows with consecutive positions are neighbours.
  uint32_t position = 0;
  uint32_t source_row = 0;  // As in Dataset.
};

}  // namespace reachmon::trainer
