#pragma once

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// Writes rows of CSV to standard output.
class CsvWriter {
 public:
  void Text(absl::string_view text);
  // A number that is formatted already.
  void Digits(absl::string_view digits);
  // With the fewest digits that read back as the same double, or float.
  void Number(double value);
  void Number(float value);
  absl::Status EndRow();
  // Ends the row and gives it, in place of writing it.
  std::string TakeRow();

 private:
  template <typename T>
  void AppendNumber(T value);

  std::string row_;  // Each cell is followed by a comma.
};

}  // namespace reachmon::trainer
