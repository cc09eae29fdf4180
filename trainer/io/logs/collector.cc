#include "trainer/io/logs/collector.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/problem.h"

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
  files_.push_back({recording.table->name(), counts_.read});
  episodes_.BeginFile(recording.table->name());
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
      store_.Add({0, RowTag::kNoEpisode, table_rows_++,
                  static_cast<uint32_t>(counts_.read - 1)},
                 &row[recording.state]);
    }
  }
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
        files_.back().name, ": the column \"", Printable(column.name),
        "\" is in ", Printable(column.unit), ", but the same quantity was in ",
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
        files_.back().name, Printable(column.name), column.period));
  }
}

bool Collector::Accepts(const Recording& recording, const double* row,
                        int needed) {
  bool complete = AllFinite(row + recording.state, needed) &&
                  (recording.time < 0 || std::isfinite(row[recording.time]));
  if (recording.BreaksKeep(row)) {
    ++counts_.not_kept;
    return false;
  }
  for (const Recording::KeepBound& bound : recording.keep)
    complete = complete && !std::isnan(row[bound.field]);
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
  ASSIGN_OR_RETURN(const EpisodeTracker::Place place,
                   episodes_.Locate(recording, row));
  if (place.episode == RowTag::kNoEpisode) {
    ++counts_.missing;
    return absl::OkStatus();
  }
  const int states = problem_.state_size();
  if (!Accepts(recording, row, states)) return absl::OkStatus();
  ASSIGN_OR_RETURN(const double time, episodes_.TimeOf(recording, row, place));
  store_.Add({time, place.episode, place.position,
              static_cast<uint32_t>(counts_.read - 1)},
             row + recording.state);
  // Without its input a row can end a transition, as an episode's last often
  // does, but none starts at it or crosses it.
  if (!AllFinite(row + recording.state + states, problem_.input_size()))
    episodes_.Break(place.episode);
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
