#include "trainer/io/text/dialect.h"

#include <algorithm>
#include <optional>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "trainer/core/base/invalid.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/text/record.h"
#include "trainer/io/text/repeated_names.h"

namespace reachmon::trainer {
namespace {

// On a tie the earlier wins. A comma is also a decimal mark, so it comes late.
constexpr char kDelimiters[] = {'\t', ';', ',', '|', kAnySpaces, kWideSpaces};
// How many rows are compared with a header.
constexpr size_t kRowsToFit = 8;

// A record of the sample that is not blank.
struct Line {
  absl::string_view text;
  int number = 0;
  bool comment = false;
  Record record;  // Without the comment's marker.
  size_t numbers = 0;
};

std::vector<Line> SplitLines(absl::string_view text, char delimiter) {
  std::vector<Line> lines;
  int number = 1;
  while (!text.empty() && lines.size() < kMaxLinesAboveHeader + kRowsToFit) {
    Line line;
    const size_t marker = CommentMarker(text);
    line.comment = marker > 0;
    // A quote in a comment does not reach into the next line.
    const size_t reach = line.comment
                             ? std::min(text.find('\n'), text.size() - 1) + 1
                             : text.npos;
    line.record.Split(text.substr(0, reach).substr(marker), delimiter);
    line.text = text.substr(0, marker + line.record.bytes);
    line.number = number;
    number += line.record.lines;
    text.remove_prefix(line.text.size());
    if (line.record.FilledCells() == 0 && !line.record.bad_quote) continue;
    line.numbers = std::count_if(line.record.cells.begin(),
                                 line.record.cells.end(), IsValue);
    lines.push_back(std::move(line));
  }
  return lines;
}

bool InBrackets(absl::string_view cell) {
  return cell.size() >= 2 && (cell.front() == '[' || cell.front() == '(') &&
         (cell.back() == ']' || cell.back() == ')');
}

bool IsUnit(absl::string_view cell) {
  constexpr absl::string_view kUnitNames[] = {
      "",   "1",  "2",  "3",       "s",       "s2",   "s\u00B2", "sec",
      "ms", "us", "ns", "\u00B5s", "min",     "h",    "hz",      "m",
      "mm", "cm", "km", "ft",      "rad",     "deg",  "\u00B0",  "g",
      "kg", "n",  "nm", "pa",      "hpa",     "bar",  "v",       "a",
      "w",  "k",  "%",  "rpm",     "\u00B0c", "degc", "kn",      "seconds"};
  if (InBrackets(cell)) return true;
  const std::string text = absl::AsciiStrToLower(CellText(cell));
  for (absl::string_view part :
       absl::StrSplit(text, absl::ByAnyChar("/*^- "))) {
    if (std::find(std::begin(kUnitNames), std::end(kUnitNames), part) ==
        std::end(kUnitNames)) {
      return false;
    }
  }
  return true;
}

// A row of dashes that underline the header, or of units. A unit stands above a
// value, which tells it from a row with labels and holes.
bool IsUnitsRow(const Line& line, const Line* below) {
  const std::vector<absl::string_view>& cells = line.record.cells;
  bool is_rule = true;
  bool above_value = below == nullptr;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!IsUnit(cells[i]) || (cells[i] != "1" && IsValue(cells[i])))
      return false;
    if (cells[i].find_first_not_of('-') == absl::string_view::npos) continue;
    is_rule = false;
    above_value |= below != nullptr && cells[i] != "1" &&
                   i < below->record.cells.size() &&
                   IsValue(below->record.cells[i]);
  }
  return is_rule ||
         (above_value && 2 * line.numbers < line.record.FilledCells());
}

struct Score {
  size_t matches = 0;
  bool fits = false;
  bool fits_all = false;
  size_t words = 0;
  bool comment = false;

  bool IsSound(size_t wanted) const {
    return fits && !comment && wanted > 0 && matches == wanted;
  }
  auto Rank() const {
    return std::make_tuple(fits && matches > 0, matches, fits,
                           fits_all && matches > 0, words, !comment);
  }
};

// One line, taken as the header.
struct Candidate {
  char delimiter = ',';
  std::vector<std::string> names;
  const Line* header = nullptr;
  const Line* units = nullptr;
  size_t short_width = 0;
  Score score;
};

std::vector<std::string> Names(const Line& line, char delimiter) {
  std::vector<std::string> names;
  for (const absl::string_view cell : line.record.cells) {
    if (IsSpaces(delimiter) && InBrackets(cell) && !names.empty()) {
      absl::StrAppend(&names.back(), " ", CellText(cell));
    } else {
      names.push_back(CellText(cell));
    }
  }
  return names;
}

// R and pandas write row numbers with no cell above them in the header. Between
// bare commas, a cell too many may as well come from a decimal comma.
bool HasUnnamedIndex(absl::Span<const Line* const> rows, size_t names,
                     char delimiter) {
  int64_t previous = -1;
  for (const Line* row : rows) {
    int64_t index = 0;
    if (row->record.cells.size() != names + 1 ||
        !absl::SimpleAtoi(row->record.cells[0], &index) || index <= previous ||
        (previous >= 0 && index - 1 != previous) ||
        (delimiter == ',' && row->text[0] != '"')) {
      return false;
    }
    previous = index;
  }
  return rows.size() >= 2;
}

size_t NamedWidth(const std::vector<std::string>& names) {
  size_t width = names.size();
  while (width > 0 && names[width - 1].empty()) --width;
  return width;
}

// The wanted names that each loose name gives: itself, or a list's elements.
using WantedNames = absl::flat_hash_map<std::string, std::vector<std::string>>;

// Between spaces, nothing shows which cells are lacking.
size_t ShortWidth(absl::Span<const Line* const> rows, size_t width,
                  char delimiter) {
  if (rows.size() < 2 || IsSpaces(delimiter)) return 0;
  const size_t cells = rows[0]->record.cells.size();
  const bool alike = std::all_of(
      rows.begin(), rows.end(),
      [&](const Line* row) { return row->record.cells.size() == cells; });
  return alike && cells > 1 && cells < width ? cells : 0;
}

// Tries lines[0] as the header.
std::optional<Candidate> Try(absl::Span<const Line> lines, char delimiter,
                             const WantedNames& wanted, bool wants_numerals) {
  const Line& line = lines[0];
  const size_t filled = line.record.FilledCells();
  const bool has_words = line.numbers < filled;
  if (line.record.bad_quote || !(has_words || wants_numerals)) {
    return std::nullopt;
  }
  Candidate candidate;
  candidate.delimiter = delimiter;
  candidate.header = &line;
  candidate.names = Names(line, delimiter);
  absl::flat_hash_set<std::string> matches;
  size_t words = 0;
  for (const std::string& name : candidate.names) {
    if (name.empty()) continue;
    ++words;
    const auto found = wanted.find(LooseName(name));
    if (found != wanted.end())
      matches.insert(found->second.begin(), found->second.end());
  }
  // Numerals are names only on the first line, where pandas puts 0, 1, 2.
  if (!has_words && (line.number > 1 || matches.size() < wanted.size())) {
    return std::nullopt;
  }
  if (matches.empty() && 2 * line.numbers >= words) return std::nullopt;

  lines.remove_prefix(1);
  if (!lines.empty() &&
      IsUnitsRow(lines[0], lines.size() > 1 ? &lines[1] : nullptr)) {
    candidate.units = lines.data();
    lines.remove_prefix(1);
  }
  std::vector<const Line*> rows;
  for (size_t i = 0; i < lines.size() && rows.size() < kRowsToFit; ++i) {
    if (!lines[i].comment) rows.push_back(&lines[i]);
  }
  if (HasUnnamedIndex(rows, candidate.names.size(), delimiter)) {
    candidate.names.emplace(candidate.names.begin());
  }
  const size_t width = NamedWidth(candidate.names);
  candidate.short_width = ShortWidth(rows, width, delimiter);
  const size_t fitting =
      std::count_if(rows.begin(), rows.end(), [&](const Line* row) {
        return row->numbers > 0 && row->record.cells.size() >= width &&
               row->record.FilledCells() <= candidate.names.size();
      });
  const bool fits =
      !rows.empty() && rows[0]->numbers > 0 && 2 * fitting >= rows.size();
  candidate.score = {matches.size(), fits, fits && fitting == rows.size(),
                     words - std::min(words, line.numbers), line.comment};
  return candidate;
}

// Among comments, the one nearest to the rows is the header.
bool Beats(const Candidate& later, const Candidate& best) {
  return later.score.Rank() > best.score.Rank() ||
         (later.score.Rank() == best.score.Rank() && later.header->comment &&
          later.header->number > best.header->number);
}

// Under the wrong delimiter, a row of numbers passes for one long name. A title
// or a comment passes for several.
bool IsMereText(const Candidate& best, absl::Span<const Line> lines) {
  if (best.score.matches > 0 || best.score.fits || lines.size() < 2)
    return false;
  const bool has_numbers =
      std::any_of(lines.begin(), lines.end(), [&](const Line& line) {
        return line.number > best.header->number && line.numbers > 0;
      });
  return best.score.words < 2 || best.score.comment ||
         (has_numbers && IsSpaces(best.delimiter));
}

// Those that lie just above the header, and may name groups of its columns.
std::vector<std::vector<std::string>> RowsAbove(const Candidate& best,
                                                absl::Span<const Line> lines) {
  constexpr size_t kMostRows = 8;
  std::vector<std::vector<std::string>> rows;
  for (const Line* line = best.header;
       line != lines.data() && rows.size() < kMostRows; --line) {
    const Line& above = line[-1];
    const size_t cells = above.record.cells.size();
    // A title has its text in the first cell alone.
    if (above.number + above.record.lines != line->number || above.comment ||
        above.record.FilledCells() < 2 || 2 * cells < best.names.size())
      break;
    rows.insert(rows.begin(), Names(above, best.delimiter));
  }
  return rows;
}

// For a table without a header, whose columns are wanted by their places.
std::optional<Dialect> WithoutHeader(absl::string_view sample) {
  std::optional<Dialect> best;
  size_t most = 0;
  for (const char delimiter : kDelimiters) {
    for (const Line& line : SplitLines(sample, delimiter)) {
      if (line.comment) continue;
      if (line.numbers > most && line.record.cells.size() <= kMaxNamedColumns) {
        most = line.numbers;
        best = Dialect{delimiter, {}, {}};
        for (size_t i = 1; i <= line.record.cells.size(); ++i)
          best->columns.push_back({absl::StrCat("#", i), ""});
        best->header_line = best->data_line = line.number;
        best->data_offset = line.text.data() - sample.data();
      }
      break;
    }
  }
  return best;
}

Dialect Describe(const Candidate& best, absl::Span<const Line> lines,
                 absl::string_view sample) {
  Dialect dialect;
  dialect.delimiter = best.delimiter;
  dialect.short_width = best.short_width;
  for (const std::string& name : best.names) {
    dialect.columns.push_back({name, UnitInName(name)});
  }
  if (best.units && best.units->record.cells.size() == best.names.size()) {
    for (size_t i = 0; i < best.names.size(); ++i) {
      absl::string_view unit = best.units->record.cells[i];
      if (InBrackets(unit)) unit = unit.substr(1, unit.size() - 2);
      if (unit.find_first_not_of('-') == unit.npos) continue;
      dialect.columns[i].unit = CellText(unit);
    }
  }
  const auto above = RowsAbove(best, lines);
  const int first_line = QualifyRepeatedNames(above, dialect.columns)
                             ? (best.header - above.size())->number
                             : best.header->number;
  dialect.header_line = best.header->number;
  dialect.header =
      std::string(best.header->text.substr(0, best.header->text.find('\n')));
  const Line& last = best.units ? *best.units : *best.header;
  dialect.data_offset = last.text.data() + last.text.size() - sample.data();
  dialect.data_line = last.number + last.record.lines;
  for (const Line& line : lines) {
    if (line.number >= first_line) break;
    if (!line.comment && line.record.cells.size() == best.names.size() &&
        2 * line.numbers > best.names.size()) {
      dialect.stray_line = line.number;
    }
  }
  return dialect;
}

}  // namespace

absl::StatusOr<Dialect> DetectDialect(absl::string_view sample,
                                      const TableHints& hints) {
  const std::vector<std::string>& wanted = hints.names;
  if (absl::StripAsciiWhitespace(sample).empty()) {
    return absl::InvalidArgumentError("the file is empty");
  }
  absl::flat_hash_set<std::string> names;
  WantedNames gives;
  for (const std::string& name : wanted) {
    const std::string loose = LooseName(name);
    names.insert(loose);
    gives[loose].push_back(loose);
    if (absl::EndsWith(loose, "]"))
      gives[loose.substr(0, loose.rfind('['))].push_back(loose);
  }
  const bool wants_numerals =
      !wanted.empty() && std::all_of(wanted.begin(), wanted.end(), IsValue);

  std::optional<Candidate> best;
  std::vector<Line> best_lines;  // What `best` points into.
  for (const char delimiter : kDelimiters) {
    if (!IsSpaces(delimiter) && delimiter != ',' &&
        !absl::StrContains(sample, delimiter)) {
      continue;
    }
    std::vector<Line> lines = SplitLines(sample, delimiter);
    bool improved = false;
    for (size_t i = 0;
         i < lines.size() && lines[i].number <= kMaxLinesAboveHeader + 1; ++i) {
      std::optional<Candidate> candidate =
          Try(absl::MakeConstSpan(lines).subspan(i), delimiter, gives,
              wants_numerals);
      if (!candidate) continue;
      // Whatever follows a sound header is its data, however it looks.
      const bool sound = candidate->score.IsSound(names.size());
      if (!best || Beats(*candidate, *best)) {
        best = std::move(candidate);
        improved = true;
      }
      if (sound) break;
    }
    if (improved) best_lines = std::move(lines);
    if (best && best->score.IsSound(names.size()) && best->score.fits_all &&
        best->score.words > 1) {
      break;
    }
  }
  const auto study = [&](Dialect dialect) {
    dialect.traits =
        StudyColumns(sample.substr(dialect.data_offset), dialect.delimiter,
                     dialect.columns.size(), hints.date_order);
    return dialect;
  };
  if (!best || IsMereText(*best, best_lines)) {
    const bool by_places =
        std::any_of(wanted.begin(), wanted.end(), PlaceInName);
    if (auto bare = by_places ? WithoutHeader(sample) : std::nullopt)
      return study(*std::move(bare));
    return Invalid("there is no header in the first ", kMaxLinesAboveHeader,
                   " lines; add a line of column names above the numbers, or "
                   "name columns by their places, as \"#1\"");
  }
  if (best->names.size() > kMaxNamedColumns) {
    return Invalid("line ", best->header->number, " has ", best->names.size(),
                   " columns, and the limit is ", kMaxNamedColumns,
                   "; save very wide data as .npy");
  }
  return study(Describe(*best, best_lines, sample));
}

}  // namespace reachmon::trainer
