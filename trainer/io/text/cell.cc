#include "trainer/io/text/cell.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "fast_float/fast_float.h"
#include "trainer/io/text/record.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kLongestNumber = 400;

// As pandas, R, MATLAB, databases, Excel and Microsoft's printf write them.
bool IsMissingWord(absl::string_view lower) {
  constexpr absl::string_view kWords[] = {
      "",       "na",      "n/a",     "<na>",    "nat",      "null",
      "none",   "missing", "-",       "--",      "?",        "#n/a",
      "#nv",    "#div/0!", "#value!", "#num!",   "#ref!",    "#name?",
      "#null!", "1.#qnan", "1.#ind",  "-1.#ind", "-1.#qnan", "<missing>"};
  return std::find(std::begin(kWords), std::end(kWords), lower) !=
         std::end(kWords);
}

// Whether `digits` is a whole number with `separator` between its thousands.
bool IsGrouped(absl::string_view digits, char separator) {
  const std::vector<absl::string_view> groups =
      absl::StrSplit(digits, separator);
  if (groups.size() < 2 || groups[0].empty() || groups[0].size() > 3 ||
      groups[0][0] == '0') {
    return false;
  }
  for (size_t i = 0; i < groups.size(); ++i) {
    if ((i > 0 && groups[i].size() != 3) ||
        !std::all_of(groups[i].begin(), groups[i].end(), absl::ascii_isdigit)) {
      return false;
    }
  }
  return true;
}

// Reads unsigned `text` with `mark` for decimals, and any other separator
// between thousands.
std::optional<double> ReadWith(std::string text, DecimalMark mark) {
  const bool point = mark == DecimalMark::kPoint;
  const auto whole = static_cast<std::ptrdiff_t>(
      std::min(text.find(point ? '.' : ','), text.size()));
  for (const char separator : {point ? ',' : '.', ' ', '\''}) {
    if (!IsGrouped(absl::string_view(text.data(), whole), separator)) continue;
    text.erase(std::remove(text.begin(), text.begin() + whole, separator),
               text.begin() + whole);
    break;
  }
  double value = 0;
  if (absl::StartsWith(text, "-") || absl::StartsWith(text, "+") ||
      !ParsePlainNumber(text, mark, value)) {
    return std::nullopt;
  }
  return value;
}

}  // namespace

bool ParsePlainNumber(absl::string_view cell, DecimalMark mark, double& value) {
  if (cell.size() > 1 && cell[0] == '+' && cell[1] != '-')
    cell.remove_prefix(1);
  const char* const end = cell.data() + cell.size();
  const fast_float::parse_options options(
      fast_float::chars_format::general,
      mark == DecimalMark::kComma ? ',' : '.');
  const auto result =
      fast_float::from_chars_advanced(cell.data(), end, value, options);
  return result.ec == std::errc() && result.ptr == end;
}

CellValue ParseCell(absl::string_view cell, DecimalMark expected) {
  if (cell.size() > kLongestNumber) return {CellValue::kText, kNan};
  std::string text = absl::AsciiStrToLower(CellText(cell));
  if (IsMissingWord(text)) return {CellValue::kMissing, kNan};
  if (text == "true" || text == "false") {
    return {CellValue::kNumber, text == "true" ? 1.0 : 0.0};
  }
  if (!std::all_of(text.begin(), text.end(), absl::ascii_isascii)) {
    absl::StrReplaceAll(
        {{"\u2212", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2019", "'"}},
        &text);
  }
  // Fortran's exponent, as in 1.5D+03.
  const size_t d = text.find('d');
  if (d != std::string::npos && d > 0 && absl::ascii_isdigit(text[d - 1])) {
    text[d] = 'e';
  }
  const double sign = absl::StartsWith(text, "-") ? -1 : 1;
  if (sign < 0 || absl::StartsWith(text, "+")) text.erase(0, 1);

  const std::optional<double> point = ReadWith(text, DecimalMark::kPoint);
  const std::optional<double> comma = ReadWith(text, DecimalMark::kComma);
  if (!point && !comma) return {CellValue::kText, kNan};
  if (!comma) return {CellValue::kNumber, sign * *point, DecimalMark::kPoint};
  if (!point) return {CellValue::kNumber, sign * *comma, DecimalMark::kComma};
  if (absl::StrContains(text, ',')) {
    if (expected != DecimalMark::kComma) return {CellValue::kAmbiguous, kNan};
    return {CellValue::kNumber, sign * *comma};
  }
  if (absl::StrContains(text, '.') && expected == DecimalMark::kComma) {
    return {CellValue::kAmbiguous, kNan};
  }
  return {CellValue::kNumber, sign * *point};
}

bool SplitList(absl::string_view cell,
               std::vector<absl::string_view>& elements) {
  // As NumPy and PyTorch print an array: array([1., 2.], dtype=float32).
  const size_t open = cell.find("([");
  if (open != cell.npos && absl::EndsWith(cell, ")"))
    cell = cell.substr(open + 1, cell.rfind(']') - open);
  const bool bracketed = cell.size() >= 2 &&
                         absl::StrContains("[({", cell.front()) &&
                         absl::StrContains("])}", cell.back());
  elements.clear();
  const char delimiter = absl::StrContains(cell, ';') ? ';' : ',';
  for (const absl::string_view part : absl::StrSplit(cell, delimiter)) {
    const size_t before = elements.size();
    for (const absl::string_view word : absl::StrSplit(
             part, absl::ByAnyChar(" \t\n[](){}"), absl::SkipEmpty())) {
      // NumPy 2 prints np.float64(1.5).
      if (absl::StartsWith(word, "np.")) continue;
      if (ParseCell(word, DecimalMark::kPoint).kind >= CellValue::kAmbiguous)
        return false;
      elements.push_back(word);
    }
    // A hole keeps its place.
    if (elements.size() == before && part.size() < cell.size())
      elements.emplace_back();
  }
  return bracketed ||
         (elements.size() > 1 &&
          ParseCell(cell, DecimalMark::kUnknown).kind == CellValue::kText);
}

}  // namespace reachmon::trainer
