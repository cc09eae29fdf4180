#include "trainer/io/logs/episode_tracker.h"

#include <xxhash.h>

#include <cmath>
#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/logs/clock.h"
#include "trainer/io/table/limits.h"

namespace reachmon::trainer {

void EpisodeTracker::BeginFile(const std::string& name) {
  files_.push_back(name);
  episode_of_label_.clear();
  ticks_per_second_ = 0;
}

absl::StatusOr<EpisodeTracker::Place> EpisodeTracker::Locate(
    const Recording& recording, const double* row) {
  ASSIGN_OR_RETURN(const int episode, EpisodeOf(recording, row));
  breaks_ += recording.table->AfterBreak() || episode == RowTag::kNoEpisode;
  if (episode == RowTag::kNoEpisode) return Place{};
  Track& track = tracks_[episode];
  track.position += std::exchange(track.breaks, breaks_) != breaks_;
  const uint32_t position = track.position++;
  const double stamp = recording.time < 0 ? position : row[recording.time];
  if (!std::isfinite(track.first_stamp)) track.first_stamp = stamp;
  return Place{episode, position, stamp - track.first_stamp};
}

absl::StatusOr<double> EpisodeTracker::TimeOf(const Recording& recording,
                                              const double* row,
                                              const Place& place) {
  // A stamp of zero, before a clock is set, does not show the unit.
  if (recording.time >= 0 && ticks_per_second_ == 0 &&
      row[recording.time] != 0) {
    const Field& field = recording.fields[recording.time];
    const absl::StatusOr<double> ticks = TicksPerSecond(
        recording.table->columns()[field.column], unit_, row[recording.time]);
    if (!ticks.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(files_.back(), ": ", ticks.status().message()));
    }
    ticks_per_second_ = *ticks;
  }
  return ticks_per_second_ == 0 ? place.ticks : place.ticks / ticks_per_second_;
}

std::string EpisodeTracker::NameOf(int episode) const {
  const Track& track = tracks_[episode];
  if (track.label.empty()) return files_[track.file];
  return absl::StrCat(files_[track.file], "#", Printable(track.label));
}

absl::StatusOr<int> EpisodeTracker::EpisodeOf(const Recording& recording,
                                              const double* row) {
  std::string label;
  if (recording.episode >= 0) {
    std::optional<std::string> text = recording.table->Text(recording.episode);
    label = text ? *std::move(text)
                 : absl::StrFormat("%.17g", row[recording.episode]);
    if (label.empty() || absl::EqualsIgnoreCase(label, "nan") ||
        label == "-nan") {
      return RowTag::kNoEpisode;
    }
  }
  const auto [entry, added] = episode_of_label_.emplace(
      XXH3_64bits(label.data(), label.size()), tracks_.size());
  if (!added) return entry->second;
  if (tracks_.size() == kMaxEpisodes) {
    return absl::InvalidArgumentError(absl::StrCat(
        files_.back(), ": there are more than ", kMaxEpisodes,
        " episodes; use fewer, or write them as a transition table"));
  }
  constexpr size_t kLongestLabel = 100;
  tracks_.push_back({label.substr(0, kLongestLabel),
                     static_cast<int>(files_.size()) - 1, 0, breaks_,
                     std::numeric_limits<double>::quiet_NaN()});
  return entry->second;
}

}  // namespace reachmon::trainer
