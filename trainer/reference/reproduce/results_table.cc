#include "trainer/reference/reproduce/results_table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace reachmon::trainer {

ResultsTable::ResultsTable(std::string heading, Row header)
    : heading_(std::move(heading)), rows_{std::move(header)} {}

void ResultsTable::Add(Row row) {
  row.resize(rows_[0].size());
  for (std::string& cell : row) {
    if (cell.empty()) cell = "-";
  }
  rows_.push_back(std::move(row));
}

std::string ResultsTable::Text() const {
  std::vector<int> widths(rows_[0].size());
  for (const Row& row : rows_) {
    for (size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], static_cast<int>(row[i].size()));
    }
  }
  std::string text = absl::StrCat("## ", heading_, "\n\n");
  for (const Row& row : rows_) {
    for (size_t i = 0; i < row.size(); ++i) {
      absl::StrAppendFormat(&text, "| %-*s ", widths[i], row[i]);
    }
    text += "|\n";
    if (&row != rows_.data()) continue;
    for (const int width : widths) text += "|" + std::string(width + 2, '-');
    text += "|\n";
  }
  return text + "\n";
}

std::string Decimals(double value, int places) {
  return absl::StrFormat("%.*f", places, value);
}

}  // namespace reachmon::trainer
