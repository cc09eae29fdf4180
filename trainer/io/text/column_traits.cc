#include "trainer/io/text/column_traits.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "trainer/io/text/record.h"

namespace reachmon::trainer {
namespace {

struct ColumnCensus {
  void Add(absl::string_view cell, ColumnTraits& traits) {
    const CellValue parsed = ParseCell(cell, traits.mark);
    const bool is_empty = parsed.kind == CellValue::kMissing;
    returns += was_empty && !is_empty ? 1 : 0;
    was_empty = is_empty;
    if (traits.mark == DecimalMark::kUnknown) traits.mark = parsed.mark;
    std::vector<absl::string_view> elements;
    if (is_empty) {
      ++empty;
    } else if (parsed.kind != CellValue::kText) {
      ++values;
    } else if (TimeReader::Recognises(cell)) {
      ++values;
      traits.times.Study(cell);
    } else if (SplitList(cell, elements)) {
      ++lists;
      longest = std::max(longest, elements.size());
    } else {
      ++words;
    }
  }

  // A sensor that fails leaves a few long holes. A topic comes and goes all the
  // time, or is so slow that it has hardly been seen.
  bool IsSparse() const {
    constexpr double kLeastEmptyShare = 0.4;
    constexpr int kLongestBurst = 8;
    const int filled = values + lists + words;
    return empty > kLeastEmptyShare * (empty + filled) &&
           filled <= kLongestBurst * returns + 1;
  }

  int empty = 0;
  int values = 0;
  int lists = 0;
  int words = 0;
  int returns = 0;  // Filled cells below empty ones.
  bool was_empty = false;
  size_t longest = 0;
};

}  // namespace

bool IsValue(absl::string_view cell) {
  double value = 0;
  if (ParsePlainNumber(cell, DecimalMark::kPoint, value)) return true;
  if (std::none_of(cell.begin(), cell.end(), absl::ascii_isdigit)) return false;
  // A row that is split at the wrong delimiter would pass for a bare list.
  std::vector<absl::string_view> elements;
  return ParseCell(cell, DecimalMark::kUnknown).kind != CellValue::kText ||
         TimeReader::Recognises(cell) ||
         (!absl::ascii_isalnum(cell.back()) && SplitList(cell, elements) &&
          elements.size() > 1);
}

std::vector<ColumnTraits> StudyColumns(absl::string_view rows, char delimiter,
                                       size_t width, DateOrder order) {
  constexpr size_t kRowsToStudy = 1'000;
  std::vector<ColumnTraits> traits(width);
  for (ColumnTraits& column : traits) column.times = TimeReader(order);
  std::vector<ColumnCensus> census(width);
  Record record;
  for (size_t row = 0; row < kRowsToStudy && !rows.empty(); ++row) {
    const bool comment = CommentMarker(rows) > 0;
    record.Split(rows, delimiter);
    rows.remove_prefix(record.bytes);
    if (comment || record.FilledCells() == 0) continue;
    for (size_t i = 0; i < std::min(width, record.cells.size()); ++i)
      census[i].Add(record.cells[i], traits[i]);
  }
  DecimalMark others = DecimalMark::kUnknown;
  for (size_t i = 0; i < width; ++i) {
    traits[i].wordy = census[i].words + census[i].lists >= census[i].values;
    if (census[i].lists > census[i].words + census[i].values)
      traits[i].elements = census[i].longest;
    traits[i].sparse = census[i].IsSparse();
    others = std::max(others, traits[i].mark);  // A comma wins.
  }
  for (ColumnTraits& column : traits) {
    if (column.mark == DecimalMark::kUnknown) column.mark = others;
  }
  return traits;
}

}  // namespace reachmon::trainer
