#pragma once

#include <optional>

#include "absl/strings/string_view.h"
#include "trainer/io/table/table.h"

namespace reachmon::trainer {

// Reads a column's dates and clock times, as docs/reference/formats.md lists
// them.
class TimeReader {
 public:
  // Whether the cell is a time in some order of the date.
  static bool Recognises(absl::string_view cell);

  explicit TimeReader(DateOrder order = DateOrder::kUnknown) : order_(order) {}

  // Takes the order from a date that can have only one, if it is not yet known.
  void Study(absl::string_view cell);

  // Unix seconds, in UTC where there is no zone. A clock time without a date
  // runs on past midnight. An ambiguous date gives nothing.
  std::optional<double> Read(absl::string_view cell);

 private:
  DateOrder order_;
  // For clocks without a date.
  double previous_ = 0;
  double turns_ = 0;  // In seconds.
};

}  // namespace reachmon::trainer
