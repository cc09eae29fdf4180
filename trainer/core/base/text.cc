#include "trainer/core/base/text.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace reachmon::trainer {
namespace {

// Edits, with a swap of neighbours as one and letter case as none.
size_t EditDistance(absl::string_view a, absl::string_view b) {
  const auto same = [&](size_t i, size_t j) {
    return absl::ascii_tolower(a[i - 1]) == absl::ascii_tolower(b[j - 1]);
  };
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> old(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min(
          {old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string CsvCell(absl::string_view text) {
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text);
  const bool would_run =
      start.size() > 1 && absl::StrContains("=+-@", start[0]);
  std::string cell = absl::StrCat(would_run ? "'" : "", text);
  // Some spreadsheets split at semicolons and tabs too.
  if (cell.find_first_of(",;\t\"\r\n") == std::string::npos) return cell;
  return absl::StrCat("\"", absl::StrReplaceAll(cell, {{"\"", "\"\""}}), "\"");
}

std::string Printable(absl::string_view text) {
  std::string result;
  for (const char c : text) {
    if (absl::ascii_iscntrl(c)) {
      absl::StrAppend(&result, "\\x", absl::Hex(c, absl::kZeroPad2));
    } else {
      result += c;
    }
  }
  return result;
}

std::string Suggestion(absl::string_view name,
                       absl::Span<const std::string> known) {
  constexpr size_t kLongestName = 256;
  if (name.size() > kLongestName) return "";
  const std::string* best = nullptr;
  size_t best_distance = 2 + name.size() / 4;
  for (const std::string& candidate : known) {
    if (candidate.size() > kLongestName) continue;
    const size_t distance = EditDistance(name, candidate);
    if (distance < best_distance) {
      best = &candidate;
      best_distance = distance;
    }
  }
  if (best == nullptr) return "";
  return absl::StrCat("; did you mean \"", Printable(*best), "\"?");
}

std::string WithFlags(absl::string_view message) {
  std::string text;
  bool first = true;
  for (const absl::string_view part : absl::StrSplit(message, "option `")) {
    if (std::exchange(first, false)) {
      text = std::string(part);
      continue;
    }
    const std::pair<absl::string_view, absl::string_view> name_and_rest =
        absl::StrSplit(part, absl::MaxSplits('`', 1));
    absl::StrAppend(&text, "--",
                    absl::StrReplaceAll(name_and_rest.first, {{"_", "-"}}),
                    name_and_rest.second);
  }
  return text;
}

}  // namespace reachmon::trainer
