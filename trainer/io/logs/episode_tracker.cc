#include "trainer/io/logs/episode_tracker.h"

#include <xxhash.h>

#include <cmath>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/nan.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {

constexpr size_t kLongestLabel = 100;

std::string EpisodeName(const std::string& file, absl::string_view label) {
  if (label.empty()) return file;
  return absl::StrCat(file, "#", Printable(label.substr(0, kLongestLabel)));
}

void EpisodeTracker::BeginFile(const std::string& name) {
  files_.push_back(name);
  episode_of_label_.clear();
}

absl::StatusOr<EpisodeTracker::Place> EpisodeTracker::Locate(
    const ProblemRows& row) {
  ASSIGN_OR_RETURN(const int episode, EpisodeOf(row));
  breaks_ += row.AfterBreak() || episode == RowTag::kNoEpisode;
  if (episode == RowTag::kNoEpisode) return Place{};
  Track& track = tracks_[episode];
  track.position += std::exchange(track.breaks, breaks_) != breaks_;
  const uint32_t position = track.position++;
  const double stamp = row.has_time() ? row.stamp() : position;
  if (!std::isfinite(track.first_stamp)) track.first_stamp = stamp;
  return Place{episode, position,
               (stamp - track.first_stamp) / row.ticks_per_second()};
}

std::string EpisodeTracker::NameOf(int episode) const {
  return EpisodeName(files_[FileOf(episode)], tracks_[episode].label);
}

absl::StatusOr<int> EpisodeTracker::EpisodeOf(const ProblemRows& row) {
  const std::optional<std::string> episode = row.Episode();
  if (!episode) return RowTag::kNoEpisode;
  const std::string& label = *episode;
  const auto [entry, added] = episode_of_label_.emplace(
      XXH3_64bits(label.data(), label.size()), tracks_.size());
  if (!added) return entry->second;
  if (tracks_.size() == kMaxEpisodes) {
    return Invalid(files_.back(), ": there are more than ", kMaxEpisodes,
                   " episodes; use fewer, or write them as a transition table");
  }
  tracks_.push_back({label.substr(0, kLongestLabel),
                     static_cast<int>(files_.size()) - 1, 0, breaks_, kNan});
  return entry->second;
}

}  // namespace reachmon::trainer
