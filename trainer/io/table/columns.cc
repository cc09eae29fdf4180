#include "trainer/io/table/columns.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {
namespace {

// The last brackets in `name` that hold more than an index, with their content.
absl::string_view UnitBrackets(absl::string_view name) {
  const size_t close = name.find_last_of(")]");
  if (close == name.npos) return {};
  const char opening = name[close] == ')' ? '(' : '[';
  int depth = 0;
  for (size_t open = close + 1; open-- > 0;) {
    depth += (name[open] == name[close]) - (name[open] == opening);
    if (depth > 0) continue;
    const absl::string_view inside = name.substr(open + 1, close - open - 1);
    const bool is_index =
        !inside.empty() && open > 0 && name[open - 1] != ' ' &&
        std::all_of(inside.begin(), inside.end(), absl::ascii_isdigit);
    // As in NVF[gap].Value, or ATTITUDE[1:154].roll.
    const bool is_instance = opening == '[' && absl::ascii_isupper(name[0]) &&
                             name.substr(close + 1, 1) == ".";
    if (open == 0 || is_index || is_instance) return {};
    return name.substr(open, close - open + 1);
  }
  return {};
}

std::string Loosen(absl::string_view name) {
  return absl::AsciiStrToLower(absl::StrJoin(
      absl::StrSplit(name, absl::ByAnyChar(" \t\n"), absl::SkipEmpty()), "_"));
}

std::string Quoted(absl::string_view name) {
  constexpr size_t kLongest = 80;
  return absl::StrCat("\"", Printable(name.substr(0, kLongest)), "\"");
}

}  // namespace

std::string UnitInName(absl::string_view name) {
  const absl::string_view unit = UnitBrackets(name);
  if (unit.empty()) return "";
  return std::string(
      absl::StripAsciiWhitespace(unit.substr(1, unit.size() - 2)));
}

std::string BareName(absl::string_view name) {
  const absl::string_view unit = UnitBrackets(name);
  if (unit.empty()) return std::string(name);
  const size_t at = unit.data() - name.data();
  return absl::StrCat(absl::StripTrailingAsciiWhitespace(name.substr(0, at)),
                      name.substr(at + unit.size()));
}

std::string LooseName(absl::string_view name) { return Loosen(BareName(name)); }

int PlaceInName(absl::string_view name) {
  int place = 0;
  return absl::ConsumePrefix(&name, "#") && absl::SimpleAtoi(name, &place)
             ? std::max(place, 0)
             : 0;
}

absl::Status CheckOneLength(const Table& table,
                            absl::Span<const Field> fields) {
  for (const Field& field : fields) {
    const Column& first = table.columns()[fields[0].column];
    const Column& column = table.columns()[field.column];
    if (column.length == first.length) continue;
    return Invalid(table.name(), ": \"", Printable(column.name), "\" has ",
                   column.length, " values, but \"", Printable(first.name),
                   "\" has ", first.length,
                   "; give every column the same length");
  }
  return absl::OkStatus();
}

ColumnFinder::ColumnFinder(const Table& table) : table_(table) {
  int index = 0;
  for (const Column& column : table.columns()) {
    for (const std::string* name : {&column.name, &column.alias}) {
      if (name == &column.alias && name->empty()) continue;
      exact_[*name].push_back(index);
      bare_[BareName(*name)].push_back(index);
      loose_[LooseName(*name)].push_back(index);
    }
    ++index;
  }
}

std::vector<int> ColumnFinder::Candidates(absl::string_view name) const {
  if (auto it = exact_.find(name); it != exact_.end()) return it->second;
  if (auto it = bare_.find(name); it != bare_.end()) return it->second;
  // The wanted name keeps any unit, so that z[m] never finds z[ft].
  if (auto it = loose_.find(Loosen(name)); it != loose_.end()) {
    return it->second;
  }
  const int place = PlaceInName(name);
  if (place > 0 && place <= table_.numbered()) return {place - 1};
  return {};
}

bool ColumnFinder::Has(absl::string_view name) const {
  return !Candidates(name).empty();
}

absl::StatusOr<int> ColumnFinder::Find(absl::string_view name) {
  if (int position = 0; table_.columns().empty() &&
                        absl::SimpleAtoi(name, &position) && position >= 0 &&
                        position < table_.width()) {
    return position;
  }
  const std::vector<int> candidates = Candidates(name);
  if (candidates.empty()) return NotFound(name);
  const int column = candidates[0];
  const std::string written = Quoted(table_.columns()[column].name);
  if (candidates.size() > 1) {
    return Invalid(
        table_.name(), ": ", Quoted(name), " could be column ", column + 1,
        " (", written, ") or column ", candidates[1] + 1, " (",
        Quoted(table_.columns()[candidates[1]].name),
        column < table_.numbered()
            ? absl::StrCat("); name it by its place, as \"#", column + 1, "\"")
            : "); rename or remove one of them");
  }
  const std::string& earlier = found_as_.emplace(column, name).first->second;
  if (earlier != name) {
    return Invalid(table_.name(), ": the column ", written,
                   " would serve as both ", Quoted(earlier), " and ",
                   Quoted(name), "; add the missing column");
  }
  return column;
}

absl::Status ColumnFinder::NotFound(absl::string_view name) const {
  const auto failure = [&](const auto&... cure) {
    return absl::NotFoundError(absl::StrCat(
        table_.name(), ": there is no column ", Quoted(name), cure...));
  };
  if (table_.columns().empty()) {
    return failure("; an array's columns are numbered from 0 to ",
                   table_.width() - 1);
  }
  constexpr size_t kListed = 12;
  std::vector<std::string> listed;
  std::vector<std::string> unclaimed;
  std::string suggestion;
  for (int i = 0; i < table_.width(); ++i) {
    const std::string bare = BareName(table_.columns()[i].name);
    if (listed.size() < kListed) listed.push_back(Quoted(bare));
    if (found_as_.contains(i)) continue;
    unclaimed.push_back(bare);
    // ROS and PX4 put a topic before the field.
    if (suggestion.empty() && absl::EndsWith(bare, absl::StrCat(".", name))) {
      suggestion = absl::StrCat("; did you mean ", Quoted(bare), "?");
    }
  }
  if (suggestion.empty()) suggestion = Suggestion(name, unclaimed);
  return failure(" among ", absl::StrJoin(listed, ", "),
                 table_.columns().size() > kListed
                     ? " and more, which `reachmon convert` lists"
                     : "",
                 suggestion);
}

}  // namespace reachmon::trainer
