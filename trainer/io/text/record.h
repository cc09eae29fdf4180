#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// As delimiters, these stand for any run of spaces and tabs, and for a run that
// is more than one space.
inline constexpr char kAnySpaces = ' ';
inline constexpr char kWideSpaces = '\v';

inline bool IsSpaces(char delimiter) {
  return delimiter == kAnySpaces || delimiter == kWideSpaces;
}

// One row of a text table: a line, or more where a quoted cell holds line ends.
struct Record {
  // Views into the text, without their quotes or surrounding spaces.
  std::vector<absl::string_view> cells;
  size_t bytes = 0;  // With the line end.
  int lines = 0;
  // The text ran out before a line end.
  bool unfinished = false;
  // A quote was never closed, or text follows one that was. The record is then
  // its first line, with the cells before the fault.
  bool bad_quote = false;

  // Splits the record at the start of `text`.
  void Split(absl::string_view text, char delimiter);
  // The number of cells, without empty ones at the end.
  size_t FilledCells() const;
};

// Without spaces at either end, be they no-break or zero-width.
absl::string_view TrimCell(absl::string_view cell);

// A cell as UTF-8, with doubled quotes made single.
std::string CellText(absl::string_view cell);

// The length of the #, % or // that makes `line` a comment, with any spaces
// before it; or 0.
size_t CommentMarker(absl::string_view line);

}  // namespace reachmon::trainer
