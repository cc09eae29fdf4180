#include "trainer/io/logs/collector.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {

absl::Status Collector::Read(const TableSource& source) {
  ASSIGN_OR_RETURN(ProblemRows rows,
                   OpenRecording(problem_, source, reporter_));
  files_.push_back({rows.name(), counts_.read});
  episodes_.BeginFile(rows.name());
  CompareUnits(rows);
  if (!rows.is_log() && !span_.is_whole()) {
    return Invalid(rows.name(),
                   ": a table of single transitions cannot be cut by time; "
                   "give logs, or do not cut");
  }
  while (true) {
    ASSIGN_OR_RETURN(const bool more, rows.Next());
    if (!more) break;
    const auto source_row =
        static_cast<uint32_t>(counts_.read + rows.rows_read() - 1);
    if (rows.is_log()) {
      RETURN_IF_ERROR(AddLogRow(rows, source_row));
    } else if (Accepts(rows, static_cast<int>(rows.values().size()))) {
      store_.Add({0, RowTag::kNoEpisode, table_rows_++, source_row},
                 rows.values().data());
    }
  }
  counts_.read += rows.rows_read();
  counts_.unselected += rows.unselected();
  counts_.of_other_topics += rows.of_other_topics();
  return absl::OkStatus();
}

void Collector::CompareUnits(const ProblemRows& rows) {
  if (!rows.has_names()) return;
  units_.resize(problem_.state_size() + problem_.input_size());
  for (size_t i = 0; i < rows.values().size(); ++i) {
    const Column column = rows.ColumnOf(i);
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

bool Collector::Accepts(const ProblemRows& row, int needed) {
  if (row.BreaksKeep()) {
    ++counts_.not_kept;
    return false;
  }
  const std::optional<int> missing = row.FindMissing(needed);
  if (missing && counts_.missing++ == 0 && row.has_names())
    counts_.first_missing = Printable(row.ColumnOfSlot(*missing).name);
  return !missing;
}

absl::Status Collector::AddLogRow(const ProblemRows& row, uint32_t source_row) {
  ASSIGN_OR_RETURN(const EpisodeTracker::Place place, episodes_.Locate(row));
  if (place.episode == RowTag::kNoEpisode) {
    ++counts_.missing;
    return absl::OkStatus();
  }
  if (place.time < span_.from || place.time >= span_.until) {
    ++counts_.out_of_span;
    return absl::OkStatus();
  }
  const RowTag tag = {place.time, place.episode, place.position, source_row};
  if (!Accepts(row, problem_.state_size())) {
    if (keeps_incomplete_ && !row.BreaksKeep()) AddIncompleteRow(row, tag);
    return absl::OkStatus();
  }
  store_.Add(tag, row.values().data());
  // Without its input a row can end a transition, as an episode's last often
  // does, but none starts at it or crosses it.
  if (row.FindMissing(static_cast<int>(row.values().size())))
    episodes_.Break(place.episode);
  return absl::OkStatus();
}

void Collector::AddIncompleteRow(const ProblemRows& row, const RowTag& tag) {
  constexpr size_t kMostValues = 4'000'000;
  const size_t most = kMostValues / problem_.state_size();
  if (incomplete_.size() == most) {
    reporter_.Warn(
        absl::StrCat("over ", most,
                     " rows are incomplete, and a violation in the later ones "
                     "is not seen; give fewer logs at a time"));
    keeps_incomplete_ = false;
    return;
  }
  const auto values = row.values().begin();
  incomplete_.push_back({tag, {values, values + problem_.state_size()}});
}

std::vector<Collector::IncompleteRow> Collector::TakeIncompleteRows() {
  std::stable_sort(incomplete_.begin(), incomplete_.end(),
                   [](const IncompleteRow& a, const IncompleteRow& b) {
                     return a.tag.episode < b.tag.episode;
                   });
  return std::move(incomplete_);
}

}  // namespace reachmon::trainer
