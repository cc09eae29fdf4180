#include "trainer/io/text/time_cell.h"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "absl/time/civil_time.h"

namespace reachmon::trainer {
namespace {

constexpr double kHour = 3600;
constexpr double kDay = 24 * kHour;

absl::string_view TakeDigits(absl::string_view& text) {
  const absl::string_view digits = text.substr(
      0, std::find_if_not(text.begin(), text.end(), absl::ascii_isdigit) -
             text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

// Of one or two digits, and otherwise -1.
int SmallNumber(absl::string_view digits) {
  int value = 0;
  return digits.size() <= 2 && absl::SimpleAtoi(digits, &value) ? value : -1;
}

// The seconds by which a zone such as "z", "utc", "+01:00" or "-0530" is ahead.
std::optional<double> ZoneOffset(absl::string_view zone) {
  for (const char* name : {"z", "utc", "gmt"}) absl::ConsumePrefix(&zone, name);
  if (zone.empty()) return 0;
  if (zone[0] != '+' && zone[0] != '-') return std::nullopt;
  const int hours = SmallNumber(zone.substr(1, 2));
  const int minutes = zone.size() <= 3
                          ? 0
                          : SmallNumber(absl::StripPrefix(zone.substr(3), ":"));
  if (hours < 0 || minutes < 0) return std::nullopt;
  return (zone[0] == '-' ? -1 : 1) * (hours * kHour + minutes * 60);
}

struct WrittenTime {
  static std::optional<WrittenTime> Parse(absl::string_view cell) {
    constexpr size_t kLongest = 64;
    if (cell.size() > kLongest) return std::nullopt;
    std::string text = absl::AsciiStrToLower(cell);
    // ISO 8601's basic form has no separators.
    if (text.size() >= 15 && text.find_first_not_of("0123456789") == 8 &&
        text[8] == 't' && absl::ascii_isdigit(text[11])) {
      text.insert(13, ":").insert(11, ":").insert(6, "-").insert(4, "-");
    }
    size_t clock = text.find(':');
    if (clock == std::string::npos) return std::nullopt;
    while (clock > 0 && absl::ascii_isdigit(text[clock - 1])) --clock;
    WrittenTime time;
    if (!time.ParseDate(text.substr(0, clock)) ||
        !time.ParseClock(text.substr(clock)))
      return std::nullopt;
    return time;
  }

  // Nothing if there is no such day.
  std::optional<double> Midnight(DateOrder assumed) const {
    const DateOrder used = order == DateOrder::kUnknown ? assumed : order;
    if (used == DateOrder::kUnknown) return std::nullopt;
    const int year = date[used == DateOrder::kYearFirst ? 0 : 2];
    const int month = date[used == DateOrder::kMonthFirst ? 0 : 1];
    const int day = date[used == DateOrder::kYearFirst  ? 2
                         : used == DateOrder::kDayFirst ? 0
                                                        : 1];
    const absl::CivilDay civil(year + (year < 70    ? 2000
                                       : year < 100 ? 1900
                                                    : 0),
                               month, day);
    if (civil.month() != month || civil.day() != day) return std::nullopt;
    return static_cast<double>(civil - absl::CivilDay()) * kDay;
  }

  // The orders in which the date exists.
  std::vector<DateOrder> Orders() const {
    std::vector<DateOrder> orders;
    for (const DateOrder one : {DateOrder::kDayFirst, DateOrder::kMonthFirst,
                                DateOrder::kYearFirst}) {
      if (Midnight(one)) orders.push_back(one);
    }
    return orders;
  }

  bool has_date = false;
  std::array<int, 3> date = {};
  DateOrder order = DateOrder::kUnknown;  // As far as the spelling shows it.
  double seconds = 0;
  double turn = kDay;  // After which a clock without a date starts again.

 private:
  bool ParseDate(absl::string_view text) {
    constexpr absl::string_view kMonths =
        " jan feb mar apr may jun jul aug sep oct nov dec";
    constexpr absl::string_view kWeekdays = " mon tue wed thu fri sat sun";
    if (text.size() > 1 && absl::ascii_isdigit(text[text.size() - 2]))
      absl::ConsumeSuffix(&text, "t");
    std::vector<absl::string_view> words =
        absl::StrSplit(text, absl::ByAnyChar(" /.,-_"), absl::SkipEmpty());
    if (words.empty()) return text.empty();
    // A duration, as pandas writes it.
    if (words.size() == 2 && absl::StartsWith(words[1], "day") &&
        text[0] != '-') {
      seconds = kDay * SmallNumber(words[0]);
      turn = 0;
      return seconds >= 0;
    }
    const auto find = [](absl::string_view names, absl::string_view word) {
      return word.size() < 3 ? names.npos
                             : names.find(" " + std::string(word.substr(0, 3)));
    };
    if (find(kWeekdays, words[0]) != text.npos) words.erase(words.begin());
    if (words.size() != date.size()) return false;
    for (size_t i = 0; i < date.size(); ++i) {
      if (const size_t month = find(kMonths, words[i]);
          month != text.npos && i < 2) {
        date[i] = static_cast<int>(month / 4 + 1);
        order = i == 0 ? DateOrder::kMonthFirst : DateOrder::kDayFirst;
      } else if (words[i].size() > 4 || !absl::SimpleAtoi(words[i], &date[i])) {
        return false;
      }
    }
    // Where dates have points, the day comes before the month.
    if (order == DateOrder::kUnknown && absl::StrContains(text, '.') &&
        words[2].size() == 4)
      order = DateOrder::kDayFirst;
    if (words[0].size() == 4) order = DateOrder::kYearFirst;
    return has_date = true;
  }

  bool ParseClock(absl::string_view text) {
    std::vector<int> parts;
    do {
      parts.push_back(SmallNumber(TakeDigits(text)));
    } while (parts.size() < 3 && absl::ConsumePrefix(&text, ":"));
    double fraction = 0;
    if (absl::ConsumePrefix(&text, ".") || absl::ConsumePrefix(&text, ",")) {
      if (!absl::SimpleAtod("." + std::string(TakeDigits(text)), &fraction))
        return false;
      // A spreadsheet shortens a time to minutes and seconds.
      if (parts.size() == 2 && !has_date) {
        parts.insert(parts.begin(), 0);
        turn = kHour;
      }
    }
    if (parts.size() == 2 && has_date) parts.push_back(0);
    if (parts.size() != 3 ||
        *std::min_element(parts.begin(), parts.end()) < 0 ||
        (has_date && parts[0] > 24) || parts[1] > 59 || parts[2] > 60) {
      return false;
    }
    text = absl::StripLeadingAsciiWhitespace(text);
    if (absl::ConsumePrefix(&text, "am")) {
      parts[0] %= 12;
    } else if (absl::ConsumePrefix(&text, "pm")) {
      parts[0] = parts[0] % 12 + 12;
    }
    const std::optional<double> zone =
        ZoneOffset(absl::StripLeadingAsciiWhitespace(text));
    seconds += parts[0] * kHour + parts[1] * 60 + parts[2] - zone.value_or(0) +
               fraction;
    return zone.has_value();
  }
};

}  // namespace

bool TimeReader::Recognises(absl::string_view cell) {
  const std::optional<WrittenTime> time = WrittenTime::Parse(cell);
  return time && (!time->has_date || !time->Orders().empty());
}

void TimeReader::Study(absl::string_view cell) {
  if (order_ != DateOrder::kUnknown) return;
  const std::optional<WrittenTime> time = WrittenTime::Parse(cell);
  if (!time || !time->has_date) return;
  if (const std::vector<DateOrder> orders = time->Orders(); orders.size() == 1)
    order_ = orders[0];
}

std::optional<double> TimeReader::Read(absl::string_view cell) {
  const std::optional<WrittenTime> time = WrittenTime::Parse(cell);
  if (!time) return std::nullopt;
  if (!time->has_date) {
    if (time->seconds < previous_ - time->turn / 2) turns_ += time->turn;
    previous_ = time->seconds;
    return turns_ + time->seconds;
  }
  const std::optional<double> midnight = time->Midnight(order_);
  if (!midnight) return std::nullopt;
  return *midnight + time->seconds;
}

}  // namespace reachmon::trainer
