#pragma once

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Each function returns HTML. Arguments are plain text, which it escapes,
// unless their name ends in `html`.
namespace reachmon::trainer {

// Safe in an element or a quoted attribute. Control characters but the line
// feed, and bytes that are not UTF-8, are written as \xNN.
std::string Escape(absl::string_view text);

std::string Element(absl::string_view tag, absl::string_view text);

using TableRows = std::vector<std::vector<std::string>>;
// A name and a value to a row.
std::string FactTable(const TableRows& rows);
// The first row is the header.
std::string NumberTable(const TableRows& rows);

// A collapsed part that the reader can open.
std::string Details(absl::string_view summary, absl::string_view body_html);

std::string Section(absl::string_view id, absl::string_view title,
                    absl::string_view body_html);

// A whole page, which runs no script and loads nothing.
std::string Page(absl::string_view title, absl::string_view body_html);

std::string Percent(double share);

}  // namespace reachmon::trainer
