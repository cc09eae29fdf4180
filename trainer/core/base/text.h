#pragma once

#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace reachmon::trainer {

// `text` as one CSV cell, quoted where needed. An apostrophe keeps a
// spreadsheet from taking it for a formula.
std::string CsvCell(absl::string_view text);

// `text` with control characters written as \xNN, so that it cannot drive a
// terminal or break a line.
std::string Printable(absl::string_view text);

// A file's folder would crowd out what tells episodes apart.
inline absl::string_view WithoutFolder(absl::string_view name) {
  return name.substr(name.rfind('/') + 1);
}

// `; did you mean "x"?` if one of `known` is close to `name`, or else nothing.
std::string Suggestion(absl::string_view name,
                       absl::Span<const std::string> known);

// The library says "option `features`", where a user of the command types
// --features.
std::string WithFlags(absl::string_view message);

}  // namespace reachmon::trainer
