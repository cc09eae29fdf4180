#include "trainer/io/logs/clock.h"

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {
namespace {

struct Unit {
  schema::TimeUnit declared;
  double ticks_per_second;
  absl::string_view spellings;
};

constexpr Unit kUnits[] = {
    {schema::SECONDS, 1, "s sec secs second seconds"},
    {schema::MILLISECONDS, 1e3, "ms msec millis millisecond milliseconds"},
    {schema::MICROSECONDS, 1e6,
     "us \u00B5s \u03BCs usec micros microsecond microseconds"},
    {schema::NANOSECONDS, 1e9, "ns nsec nanos nanosecond nanoseconds"},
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

// From "t [ms]" or "time_ms".
const Unit* Stated(const Column& column) {
  if (!column.unit.empty()) return Spelt(column.unit);
  const size_t last = column.name.find_last_of("_ /");
  return last == std::string::npos ? nullptr
                                   : Spelt(column.name.substr(last + 1));
}

}  // namespace

absl::StatusOr<double> TicksPerSecond(const Column& column,
                                      schema::TimeUnit declared,
                                      double first_stamp) {
  const auto failure = [&](const auto&... cause) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the time column \"", Printable(column.name), "\" ", cause...));
  };
  if (const Unit* stated = Stated(column)) {
    if (column.is_clock || declared == schema::TIME_UNIT_UNSPECIFIED ||
        declared == stated->declared) {
      return stated->ticks_per_second;
    }
    return failure("is in ", schema::TimeUnit_Name(stated->declared),
                   ", but log.time_unit is ", schema::TimeUnit_Name(declared),
                   "; correct one of them");
  }
  for (const Unit& unit : kUnits) {
    if (unit.declared == declared) return unit.ticks_per_second;
  }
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

}  // namespace reachmon::trainer
