#include "trainer/core/standalone/c_text.h"

#include <algorithm>
#include <charconv>
#include <limits>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/problem/derived_columns.h"

namespace reachmon::trainer {

std::string FloatLiteral(float value) {
  constexpr float kLargest = std::numeric_limits<float>::max();
  char digits[32];
  const std::string text(digits,
                         std::to_chars(std::begin(digits), std::end(digits),
                                       std::clamp(value, -kLargest, kLargest))
                             .ptr);
  return text + (text.find_first_of(".e") == std::string::npos ? ".0f" : "f");
}

// A space parts whatever could open or close a comment, or start a trigraph.
std::string CommentText(absl::string_view text) {
  const auto special = [](char c) { return c == '/' || c == '*' || c == '?'; };
  std::string safe;
  for (const char c : absl::CHexEscape(text)) {
    if (!safe.empty() && special(safe.back()) && special(c)) safe += ' ';
    safe += c;
  }
  return safe;
}

std::string ColumnsComment(const schema::Problem& problem) {
  if (problem.column().empty()) return "";
  std::string comment =
      "\n\n/* The model was trained on these derived columns. Compute them "
      "likewise:\n";
  for (const std::string& line : DescribeColumns(problem))
    absl::StrAppend(&comment, " *   ", CommentText(line), ";\n");
  return comment + " */";
}

FloatRows& FloatRows::Row() {
  line_start_ = text_.size() + 1;
  text_ += "\n   ";
  return *this;
}

FloatRows& FloatRows::Add(float value) {
  constexpr size_t kColumns = 80;
  const std::string cell = absl::StrCat(" ", FloatLiteral(value), ",");
  if (text_.size() - line_start_ + cell.size() > kColumns) Row().text_ += "  ";
  text_ += cell;
  return *this;
}

FloatRows& FloatRows::Add(absl::Span<const float> values, float scale) {
  for (const float value : values) Add(scale * value);
  return *this;
}

}  // namespace reachmon::trainer
