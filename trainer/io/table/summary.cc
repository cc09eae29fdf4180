#include "trainer/io/table/summary.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/table/clock.h"
#include "trainer/io/table/table.h"
#include "trainer/io/text/cell.h"

namespace reachmon::trainer {
namespace {

// Of columns that have the same rows.
absl::Status SummariseTogether(Table& table, const std::vector<Field>& fields,
                               std::vector<ColumnSummary>& summaries) {
  std::vector<Column> columns;
  for (const Field& field : fields) {
    if (!table.columns().empty())
      columns.push_back(table.columns()[field.column]);
  }
  const std::optional<int> time = FindTimeColumn(columns);
  double first_stamp = 0;
  RETURN_IF_ERROR(table.Select(fields));
  std::vector<double> row(fields.size());
  while (true) {
    ASSIGN_OR_RETURN(const bool more, table.Next(row.data()));
    if (!more) break;
    if (time && !std::isnormal(first_stamp)) first_stamp = row[*time];
    for (size_t i = 0; i < row.size(); ++i) {
      ColumnSummary& summary = summaries[fields[i].column];
      summary.Add(row[i], std::isnan(row[i]) ? table.Text(static_cast<int>(i))
                                             : std::nullopt);
      if (time) summary.Stamp(row[*time]);
    }
  }
  if (!time) return absl::OkStatus();
  const absl::StatusOr<double> ticks =
      TicksPerSecond(table.columns()[fields[*time].column], 0, first_stamp);
  for (const Field& field : fields) {
    ColumnSummary& summary = summaries[field.column];
    summary.rate = summary.Rate(ticks.value_or(kNan));
  }
  return absl::OkStatus();
}

}  // namespace

void ColumnSummary::Add(double number, const std::optional<std::string>& text) {
  constexpr size_t kLongestWord = 40;
  const bool is_word =
      std::isnan(number) && text &&
      ParseCell(*text, DecimalMark::kPoint).kind != CellValue::kMissing &&
      !ParsePlainNumber(*text, DecimalMark::kPoint, number);
  if (is_word && first_word.empty()) first_word = text->substr(0, kLongestWord);
  last_is_missing_ = !is_word && !std::isfinite(number);
  ++rows;
  missing += last_is_missing_;
  if (is_word || last_is_missing_) return;
  min = std::fmin(min, number);
  max = std::fmax(max, number);
}

void ColumnSummary::Stamp(double time) {
  if (last_is_missing_ || !std::isnormal(time)) return;
  if (last_time_ != 0 && time >= last_time_) {
    ++steps_;
    span_ += time - last_time_;
    longest_ = std::max(longest_, time - last_time_);
  }
  last_time_ = time;
}

// A pause longer than all the rest is a stamp from the future, or a stop.
double ColumnSummary::Rate(double ticks_per_second) const {
  const bool has_stop = steps_ > 2 && 2 * longest_ > span_;
  const double span = has_stop ? span_ - longest_ : span_;
  if (span <= 0) return kNan;
  return static_cast<double>(steps_ - (has_stop ? 1 : 0)) * ticks_per_second /
         span;
}

absl::StatusOr<std::vector<ColumnSummary>> Table::Summarise() {
  std::vector<ColumnSummary> summaries(width());
  std::map<int64_t, std::vector<Field>> by_length;
  for (int i = 0; i < width(); ++i) {
    by_length[columns_.empty() ? 0 : columns_[i].length].push_back(
        {i, Field::kSurvey});
  }
  for (const auto& [length, fields] : by_length)
    RETURN_IF_ERROR(SummariseTogether(*this, fields, summaries));
  for (int i = 0; i < width(); ++i) {
    summaries[i].name = columns_.empty() ? absl::StrCat(i) : columns_[i].name;
    summaries[i].unit = columns_.empty() ? "" : columns_[i].unit;
  }
  return summaries;
}

}  // namespace reachmon::trainer
