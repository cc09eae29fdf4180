#include "trainer/io/propose/survey.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/table/table.h"

namespace reachmon::trainer {
namespace {

absl::StatusOr<std::vector<ColumnSummary>> NumericColumns(
    const std::string& path, Reporter& reporter) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Table> table,
                   OpenTable(path, {}, reporter));
  if (table->columns().empty()) {
    return Invalid(path,
                   ": an array's columns have no names, so nothing can be "
                   "proposed; write the problem by hand");
  }
  ASSIGN_OR_RETURN(std::vector<ColumnSummary> all, table->Summarise());
  std::vector<ColumnSummary> numeric;
  for (ColumnSummary& column : all) {
    if (!column.name.empty() && column.min <= column.max)
      numeric.push_back(std::move(column));
  }
  if (numeric.empty()) return Invalid(path, ": no column holds a number");
  return numeric;
}

std::vector<ColumnSummary> InBoth(const std::vector<ColumnSummary>& first,
                                  const std::vector<ColumnSummary>& second) {
  absl::flat_hash_map<std::string, const ColumnSummary*> by_name;
  for (const ColumnSummary& column : second) by_name[column.name] = &column;
  std::vector<ColumnSummary> both;
  for (const ColumnSummary& column : first) {
    const auto other = by_name.find(column.name);
    if (other == by_name.end()) continue;
    ColumnSummary& merged = both.emplace_back(column);
    merged.min = std::min(merged.min, other->second->min);
    merged.max = std::max(merged.max, other->second->max);
    merged.rate = std::fmin(merged.rate, other->second->rate);
  }
  return both;
}

}  // namespace

absl::StatusOr<Survey> Survey::Of(const std::vector<std::string>& paths,
                                  Reporter& reporter) {
  Survey survey;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(const std::vector<ColumnSummary> columns,
                     NumericColumns(path, reporter));
    survey.columns_ =
        survey.columns_.empty() ? columns : InBoth(survey.columns_, columns);
    if (survey.columns_.empty()) {
      return Invalid(path,
                     ": has none of the columns that the logs before it "
                     "share; give logs of one kind");
    }
  }
  return survey;
}

const ColumnSummary* Survey::Find(absl::string_view name) const {
  const auto found = std::find_if(
      columns_.begin(), columns_.end(),
      [&](const ColumnSummary& column) { return column.name == name; });
  return found == columns_.end() ? nullptr : &*found;
}

}  // namespace reachmon::trainer
