#pragma once

#include <vector>

#include "absl/strings/string_view.h"
#include "trainer/io/text/cell.h"
#include "trainer/io/text/time_cell.h"

namespace reachmon::trainer {

// What the first rows of a text table show of a column.
struct ColumnTraits {
  // The decimal mark that it shows, or else that others show.
  DecimalMark mark = DecimalMark::kUnknown;
  // It holds at least as many words as values.
  bool wordy = false;
  // The longest list, if its cells are mostly lists.
  size_t elements = 0;
  // It is empty so often that it must be of a topic with rows of its own.
  bool sparse = false;
  TimeReader times;
};

// A number, a time or a list.
bool IsValue(absl::string_view cell);

std::vector<ColumnTraits> StudyColumns(absl::string_view rows, char delimiter,
                                       size_t width, DateOrder order);

}  // namespace reachmon::trainer
