// The logs are those of tests/writers/tlog.js.
#include "absl/strings/str_split.h"
#include "companion/mavlink/messages.h"
#include "tests/unit/data/reading.h"

namespace reachmon::trainer {
namespace {

using Tlog = Reading;

TEST_F(Tlog, EveryNumberIsReadAsAnotherCodecWroteIt) {
  std::vector<std::string> names = {"timestamp"};
  std::string expected = "100000000";
  const std::string table = Written("tlog/every.csv");
  for (const absl::string_view row :
       absl::StrSplit(table, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> cells = absl::StrSplit(row, ',');
    if (!mavlink::FindColumn(cells[0])) continue;
    names.push_back(cells[0]);
    absl::StrAppendFormat(&expected, " %.13g", std::stod(cells[1]));
  }
  EXPECT_GT(names.size(), 800);
  EXPECT_EQ(Read(Written("tlog/every.tlog"), names), expected);
  EXPECT_EQ(Warnings(), "");
}

TEST_F(Tlog, SendersAndInstancesAreKeptApartInEveryVersion) {
  const std::string rows = Read(
      Written("tlog/mixed.tlog"),
      {"ATTITUDE.roll", "ATTITUDE[1:154].roll", "ATTITUDE[2:1].roll",
       "BATTERY_STATUS.battery_remaining",
       "BATTERY_STATUS[1].battery_remaining", "NAMED_VALUE_FLOAT[gap].value"});
  EXPECT_HAS(rows, "|0.25 9 -1 89 39 1|0.5 9 -2 88 38 2|0.75 9 -3 87 37 3|");
  EXPECT_HAS(Warnings(), "2 vehicles, and 1:1 is the one");
  // Another sender's message never stands in for the vehicle's.
  std::string log = Written("tlog/mixed.tlog");
  log.resize(log.find(Bytes({9.0f})) + 6);
  EXPECT_HAS(Read(log, {"ATTITUDE.roll"}), "no column");
}

TEST_F(Tlog, ReadingResumesAfterDamageAnywhereAndInventsNothing) {
  const std::string log = Written("tlog/mixed.tlog");
  for (size_t at = 120; at < log.size(); at += 17) {
    std::string damaged = log;
    damaged.replace(at, 3, "\xFD\xF0\x00noise", 8);
    const std::string rows = Read(damaged, {"ATTITUDE.roll"});
    const std::vector<std::string> values =
        absl::StrSplit(rows, absl::ByAnyChar("|!"), absl::SkipEmpty());
    EXPECT_GE(values.size(), 5) << at;
    for (const std::string& value : values)
      EXPECT_HAS("|0|0.25|0.5|0.75|1|1.25|", "|" + value + "|");
    EXPECT_HAS(Warnings(), "left out");
  }
  EXPECT_EQ(Read("boot\r\n" + log.substr(0, log.size() - 5), {"ATTITUDE.roll"}),
            "!0|0.25|0.5|0.75|1");
  EXPECT_HAS(Warnings(), "cut off");
}

TEST_F(Tlog, ACaptureWithoutTimesIsNamed) {
  const std::string packet = Written("tlog/mixed.tlog").substr(8, 21);
  EXPECT_HAS(Read(packet + packet + packet), "has no times");
}

}  // namespace
}  // namespace reachmon::trainer
