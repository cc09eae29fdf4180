#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "trainer/io/propose/layout.h"
#include "trainer/io/table/clock.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {
namespace {

using Words = std::initializer_list<absl::string_view>;

// Whether a word of `name` starts with one of the `starts`.
bool HasWord(absl::string_view name, Words starts) {
  const std::string loose = LooseName(name);
  for (const absl::string_view word :
       absl::StrSplit(loose, absl::ByAnyChar("_./["))) {
    for (const absl::string_view start : starts) {
      if (absl::StartsWith(word, start)) return true;
    }
  }
  return false;
}

// The column whose name ends as the second axis does, where this is the first.
std::optional<Candidates::Pair> PairFrom(const ColumnSummary& first,
                                         const Survey& survey) {
  constexpr struct {
    absl::string_view first, second;
    bool is_north_first;
  } kAxes[] = {{"x", "y", false},       {"[0]", "[1]", false},
               {"north", "east", true}, {"n", "e", true},
               {"lat", "lon", true},    {"lat", "long", true},
               {"lat", "lng", true},    {"latitude", "longitude", true}};
  const std::string name = LooseName(first.name);
  for (const auto& axes : kAxes) {
    const size_t at = name.rfind(std::string(axes.first));
    if (at == std::string::npos) continue;
    const std::string wanted = std::string(name).replace(
        at, axes.first.size(), std::string(axes.second));
    for (const ColumnSummary& second : survey.columns()) {
      if (LooseName(second.name) != wanted) continue;
      return Candidates::Pair{BareName(first.name), BareName(second.name),
                              axes.is_north_first};
    }
  }
  return std::nullopt;
}

}  // namespace

Candidates::Candidates(const Survey& survey) {
  // Finding pairs takes time as the square of this.
  constexpr size_t kMostColumns = 2000;
  for (const ColumnSummary& column : survey.columns()) {
    const std::string name = BareName(column.name);
    const Column as_read = {column.name, column.unit};
    if (FindTimeColumn({&as_read, 1})) {
      times.insert(times.begin(), name);
    } else if (HasWord(name, {"time", "stamp"})) {
      times.push_back(name);
    }
    if (column.min == column.max || absl::EndsWith(name, "_next") ||
        HasWord(name, {"acc", "ax", "az", "gyr", "mag", "ang", "ori", "q"}))
      continue;
    const bool moves =
        HasWord(name, {"vx", "vn", "vz", "vel", "speed", "twist"}) ||
        absl::StartsWith(LooseName(name), "v_");
    if (HasWord(name, {"alt", "height", "arm", "fly", "land", "air"}) ||
        (!moves && absl::EndsWith(LooseName(name), "z")))
      in_the_air.push_back(name);
    if (survey.columns().size() > kMostColumns) continue;
    if (const std::optional<Pair> pair = PairFrom(column, survey))
      (moves ? velocities : positions).push_back(*pair);
  }
}

std::vector<Layout> Candidates::Guesses() const {
  constexpr size_t kFew = 5;
  std::vector<Layout> guesses;
  if (times.empty()) return guesses;
  for (const Pair& position : absl::MakeConstSpan(positions).subspan(0, kFew)) {
    for (const Pair& velocity :
         absl::MakeConstSpan(velocities).subspan(0, kFew)) {
      Layout& layout = guesses.emplace_back();
      layout.time = times[0];
      layout.is_global = HasWord(position.first, {"lat"});
      layout.is_north_first = position.is_north_first;
      layout.position = {{{position.first}, {position.second}}};
      layout.velocity = {{{velocity.first}, {velocity.second}}};
    }
  }
  return guesses;
}

}  // namespace reachmon::trainer
