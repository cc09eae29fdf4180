#include "trainer/core/export/c_text.h"

#include <algorithm>
#include <charconv>
#include <limits>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/formulas/derived_columns.h"

namespace reachmon::trainer {

namespace {

template <typename Real>
std::string Digits(Real value) {
  char digits[32];
  const std::string text(
      digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

// C has no empty array.
std::string DefineArray(absl::string_view type, absl::string_view name,
                        absl::string_view comment, absl::string_view cells) {
  return absl::StrCat("\n/* ", comment, " */\nstatic const ", type, " ", name,
                      "[] CORE_FLASH = {", cells.empty() ? "0" : cells,
                      "\n};\n");
}

}  // namespace

std::string FloatLiteral(float value) {
  constexpr float kLargest = std::numeric_limits<float>::max();
  return Digits(std::clamp(value, -kLargest, kLargest)) + "f";
}

std::string DoubleLiteral(double value) { return Digits(value); }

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
      "\n/* The model was trained on these derived columns:\n";
  for (const std::string& line : DescribeColumns(problem))
    absl::StrAppend(&comment, " *   ", CommentText(line), ";\n");
  return comment + " */\n";
}

std::string DefineWords(absl::string_view name, absl::string_view comment,
                        absl::Span<const uint32_t> words) {
  constexpr size_t kWordsPerLine = 5;
  std::string cells;
  for (size_t i = 0; i < words.size(); ++i) {
    absl::StrAppend(&cells, i % kWordsPerLine == 0 ? "\n    0x" : " 0x",
                    absl::Hex(words[i], absl::kZeroPad8), "u,");
  }
  return DefineArray("uint32_t", name, comment, cells);
}

std::string FloatRows::Define(absl::string_view name,
                              absl::string_view comment) const {
  return DefineArray("float", name, comment, text_);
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
