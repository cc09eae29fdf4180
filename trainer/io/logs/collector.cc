#include "trainer/io/logs/collector.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/clock.h"
#include "trainer/io/table/limits.h"

namespace reachmon::trainer {
namespace {

bool AllFinite(const double* values, int count) {
  return std::all_of(values, values + count,
                     [](double value) { return std::isfinite(value); });
}

const Column& ColumnOf(const Recording& recording, size_t field) {
  return recording.table->columns()[recording.fields[field].column];
}

}  // namespace

absl::Status Collector::Read(const std::string& path) {
  ASSIGN_OR_RETURN(const Recording recording,
                   OpenRecording(problem_, path, reporter_));
  files_.push_back(recording.table->name());
  episode_of_label_.clear();
  ticks_per_second_ = 0;
  CompareUnits(recording);
  WarnOfSlowStates(recording);
  const int width = 2 * StateCount(problem_) + problem_.input_size();
  std::vector<double> row(recording.fields.size());
  while (true) {
    ASSIGN_OR_RETURN(const bool more, recording.table->Next(row.data()));
    if (!more) return absl::OkStatus();
    ++counts_.read;
    if (recording.is_log()) {
      RETURN_IF_ERROR(AddLogRow(recording, row.data()));
    } else if (Accepts(recording, row.data(), width)) {
      store_.Add({0, RowTag::kNoEpisode, table_rows_++}, &row[recording.state]);
    }
  }
}

std::string Collector::NameOf(int episode) const {
  const Track& track = tracks_[episode];
  if (track.label.empty()) return files_[track.file];
  return absl::StrCat(files_[track.file], "#", Printable(track.label));
}

void Collector::CompareUnits(const Recording& recording) {
  if (recording.table->columns().empty()) return;
  units_.resize(problem_.state_size() + problem_.input_size());
  const size_t count =
      units_.size() + (recording.is_log() ? 0 : problem_.state_size());
  for (size_t i = 0; i < count; ++i) {
    const Column& column = ColumnOf(recording, recording.state + i);
    std::string& unit = units_[i % units_.size()];
    if (unit.empty()) unit = column.unit;
    if (column.unit.empty() || absl::EqualsIgnoreCase(column.unit, unit))
      continue;
    reporter_.Warn(absl::StrCat(
        files_.back(), ": the column \"", Printable(column.name), "\" is in ",
        Printable(column.unit), ", but the same quantity was in ",
        Printable(unit), " before; units are not converted"));
  }
}

void Collector::WarnOfSlowStates(const Recording& recording) {
  if (recording.time < 0) return;
  for (int i = 0; i < problem_.state_size(); ++i) {
    const Column& column = ColumnOf(recording, recording.state + i);
    if (column.period < 1.5 * problem_.log().step_seconds()) continue;
    reporter_.Warn(absl::StrFormat(
        "%s: \"%s\" is logged only every %.3g s, so it seems to stand still "
        "over most steps; log it faster, or lengthen log.step_seconds",
        files_.back(), Printable(column.name), column.period));
  }
}

bool Collector::Accepts(const Recording& recording, const double* row,
                        int needed) {
  bool complete = AllFinite(row + recording.state, needed) &&
                  (recording.time < 0 || std::isfinite(row[recording.time]));
  for (const auto& [field, min, max] : recording.keep) {
    if (row[field] < min || row[field] > max) {
      ++counts_.not_kept;
      return false;
    }
    complete = complete && !std::isnan(row[field]);
  }
  if (!complete && counts_.missing++ == 0 &&
      !recording.table->columns().empty()) {
    size_t field = 0;
    while (std::isfinite(row[field])) ++field;
    counts_.first_missing = Printable(ColumnOf(recording, field).name);
  }
  return complete;
}

absl::Status Collector::AddLogRow(const Recording& recording,
                                  const double* row) {
  ASSIGN_OR_RETURN(const int episode, EpisodeOf(recording, row));
  breaks_ += recording.table->AfterBreak() || episode == RowTag::kNoEpisode;
  if (episode == RowTag::kNoEpisode) {
    ++counts_.missing;
    return absl::OkStatus();
  }
  Track& track = tracks_[episode];
  track.position += std::exchange(track.breaks, breaks_) != breaks_;
  const uint32_t position = track.position++;
  const double stamp = recording.time < 0 ? position : row[recording.time];
  if (!std::isfinite(track.first_stamp)) track.first_stamp = stamp;
  const int states = problem_.state_size();
  if (!Accepts(recording, row, states)) return absl::OkStatus();

  double time = stamp - track.first_stamp;
  // A stamp of zero, before a clock is set, does not show the unit.
  if (recording.time >= 0 && ticks_per_second_ == 0 && stamp != 0) {
    const Field& field = recording.fields[recording.time];
    const absl::StatusOr<double> ticks =
        TicksPerSecond(recording.table->columns()[field.column],
                       problem_.log().time_unit(), stamp);
    if (!ticks.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(files_.back(), ": ", ticks.status().message()));
    }
    ticks_per_second_ = *ticks;
  }
  if (ticks_per_second_ != 0) time /= ticks_per_second_;
  store_.Add({time, episode, position}, row + recording.state);
  // Without its input a row can end a transition, as an episode's last often
  // does, but none starts at it or crosses it.
  track.position +=
      !AllFinite(row + recording.state + states, problem_.input_size());
  return absl::OkStatus();
}

absl::StatusOr<int> Collector::EpisodeOf(const Recording& recording,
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
