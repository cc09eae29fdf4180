#include "trainer/io/table/clock.h"

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {
namespace {

struct Unit {
  absl::string_view declared;  // As in a problem file.
  double ticks_per_second;
  absl::string_view spellings;
};

constexpr Unit kUnits[] = {
    {"SECONDS", 1, "s sec secs second seconds"},
    {"MILLISECONDS", 1e3, "ms msec millis millisecond milliseconds"},
    {"MICROSECONDS", 1e6,
     "us \u00B5s \u03BCs usec micros microsecond microseconds"},
    {"NANOSECONDS", 1e9, "ns nsec nanos nanosecond nanoseconds"},
};

const Unit* Spelt(absl::string_view text) {
  const std::string lower = absl::AsciiStrToLower(text);
  for (const Unit& unit : kUnits) {
    for (const absl::string_view spelling :
         absl::StrSplit(unit.spellings, ' ')) {
      if (lower == spelling) return &unit;
    }
  }
  return nullptr;
}

const Unit& WithTicks(double ticks_per_second) {
  for (const Unit& unit : kUnits) {
    if (unit.ticks_per_second == ticks_per_second) return unit;
  }
  return kUnits[0];
}

// From "t [ms]", "time_ms" or "TimeMS".
const Unit* Stated(const Column& column) {
  if (!column.unit.empty()) return Spelt(column.unit);
  const size_t last = column.name.find_last_of("_ /");
  if (last != std::string::npos) return Spelt(column.name.substr(last + 1));
  for (const absl::string_view stem : {"timestamp", "time"}) {
    // Neither "times" nor "timestamps" states a unit.
    if (absl::StartsWithIgnoreCase(column.name, stem) &&
        column.name.size() > stem.size() + 1)
      return Spelt(column.name.substr(stem.size()));
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<double> TicksPerSecond(const Column& column, double declared,
                                      double first_stamp) {
  const auto failure = [&](const auto&... cause) {
    return Invalid("the time column \"", Printable(column.name), "\" ",
                   cause...);
  };
  if (const Unit* stated = Stated(column)) {
    if (column.is_clock || declared == 0 ||
        declared == stated->ticks_per_second) {
      return stated->ticks_per_second;
    }
    return failure("is in ", stated->declared, ", but log.time_unit is ",
                   WithTicks(declared).declared, "; correct one of them");
  }
  if (declared != 0) return declared;
  // The years 1989 to 2103.
  constexpr double kEarliest = 6e8;
  constexpr double kLatest = 4.2e9;
  for (const Unit& unit : kUnits) {
    const double seconds = first_stamp / unit.ticks_per_second;
    if (seconds >= kEarliest && seconds <= kLatest)
      return unit.ticks_per_second;
  }
  if (column.unit.empty()) return 1.0;
  return failure("has the unknown unit \"", Printable(column.unit),
                 "\"; convert it to seconds, or set log.time_unit");
}

absl::string_view TimeUnitSymbol(double ticks_per_second) {
  const absl::string_view spellings = WithTicks(ticks_per_second).spellings;
  return spellings.substr(0, spellings.find(' '));
}

std::optional<int> FindTimeColumn(absl::Span<const Column> columns) {
  for (const absl::string_view stem :
       {"timestamp", "time", "t", "%time", "__time", "stamp", "datetime"}) {
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::string loose = LooseName(columns[i].name);
      absl::string_view rest = loose;
      if (absl::ConsumePrefix(&rest, stem) &&
          (rest.empty() || Spelt(absl::StripPrefix(rest, "_")) != nullptr)) {
        return i;
      }
    }
  }
  return std::nullopt;
}

}  // namespace reachmon::trainer
