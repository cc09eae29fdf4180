#include "trainer/io/text/record.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {
namespace {

bool IsBlank(char c) { return c == ' ' || c == '\t'; }

const char* SkipBlanks(const char* at, const char* end, char delimiter) {
  const char kept = delimiter == '\t' ? '\t' : '\0';
  while (at != end && IsBlank(*at) && *at != kept) ++at;
  return at;
}

const char* EndOfPlainCell(const char* at, const char* end, char delimiter) {
  if (!IsSpaces(delimiter)) {
    while (at != end && *at != delimiter && *at != '\n') ++at;
    return at;
  }
  for (; at != end && *at != '\n' && *at != '\t'; ++at) {
    if (*at != ' ') continue;
    if (delimiter == kAnySpaces || (at + 1 != end && IsBlank(at[1]))) break;
  }
  return at;
}

// A list is one cell even without quotes. Gives `begin` if its bracket is not
// closed on that line.
const char* EndOfList(const char* begin, const char* end) {
  int depth = 0;
  for (const char* at = begin; at != end && *at != '\n'; ++at) {
    depth += (*at == '[' ? 1 : 0) - (*at == ']' ? 1 : 0);
    if (depth == 0) return at + 1;
  }
  return begin;
}

// `at` is just past the opening quote. Gives `end` where there is none.
const char* ClosingQuote(const char* at, const char* end) {
  while (true) {
    at = std::find(at, end, '"');
    if (end - at < 2 || at[1] != '"') return at;
    at += 2;
  }
}

}  // namespace

void Record::Split(absl::string_view text, char delimiter) {
  cells.clear();
  lines = 1;
  bad_quote = false;
  const bool spaces = IsSpaces(delimiter);
  const char* at = text.data();
  const char* const end = at + text.size();
  bool may_hold_lists = true;
  while (true) {
    at = SkipBlanks(at, end, delimiter);
    if (spaces && !cells.empty() && (at == end || *at == '\n')) break;
    const char* const begin = at;
    if (at != end && *at == '"') {
      const char* const quote = ClosingQuote(begin + 1, end);
      at = quote == end ? end : SkipBlanks(quote + 1, end, delimiter);
      const bool ends_cell = at == end || *at == '\n' || *at == delimiter ||
                             (spaces && at != quote + 1);
      if (quote == end || !ends_cell) {
        bad_quote = true;
        break;
      }
      lines += static_cast<int>(std::count(begin, quote, '\n'));
      cells.push_back(
          TrimCell(absl::string_view(begin + 1, quote - begin - 1)));
    } else {
      if (at != end && *at == '[' && may_hold_lists) {
        at = EndOfList(at, end);
        may_hold_lists = at != begin;
      }
      at = EndOfPlainCell(at, end, delimiter);
      const char* last = at;
      while (last != begin && IsBlank(last[-1])) --last;
      cells.emplace_back(begin, last - begin);
    }
    if (at == end || *at == '\n') break;
    if (!spaces) ++at;
  }
  unfinished = at == end;
  if (bad_quote) {
    at = std::find(text.data(), end, '\n');
    lines = 1;
    unfinished = unfinished || at == end;
  }
  bytes = at - text.data() + (at == end ? 0 : 1);
}

size_t Record::FilledCells() const {
  size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

absl::string_view TrimCell(absl::string_view cell) {
  // No-break, narrow no-break, zero-width and ideographic spaces, and the
  // byte-order mark that joining two files leaves.
  constexpr absl::string_view kSpaces[] = {"\u00A0", "\u202F", "\u200B",
                                           "\u3000", "\uFEFF"};
  while (true) {
    cell = absl::StripAsciiWhitespace(cell);
    const size_t size = cell.size();
    if (size == 0 || (absl::ascii_isascii(cell.front()) &&
                      absl::ascii_isascii(cell.back()))) {
      return cell;
    }
    for (const absl::string_view space : kSpaces) {
      cell = absl::StripSuffix(absl::StripPrefix(cell, space), space);
    }
    if (cell.size() == size) return cell;
  }
}

std::string CellText(absl::string_view cell) {
  std::string text(TrimCell(ToUtf8(cell)));
  if (absl::StrContains(text, '"'))
    absl::StrReplaceAll({{"\"\"", "\""}}, &text);
  return text;
}

size_t CommentMarker(absl::string_view line) {
  size_t begin = 0;
  while (begin < line.size() && line[begin] == ' ') ++begin;
  size_t end = begin;
  while (end < line.size() && (line[end] == '#' || line[end] == '%')) ++end;
  if (end > begin) return end;
  // The fence that comes along when a table is copied from Markdown.
  if (absl::StartsWith(line.substr(begin), "```")) return begin + 3;
  return absl::StartsWith(line.substr(begin), "//") ? begin + 2 : 0;
}

}  // namespace reachmon::trainer
