#include "tests/unit/data/reading.h"
#include "trainer/io/ros/message_decoder.h"

namespace reachmon::trainer {
namespace {

// tests/writers/write_logs.py says what the bags hold.
class Bag : public Reading {
 protected:
  static constexpr const char* kWhole[] = {
      "ros1/none.bag",       "ros1/bz2.bag",   "ros1/lz4.bag",
      "mcap/none.mcap",      "mcap/zstd.mcap", "mcap/lz4.mcap",
      "mcap/unchunked.mcap", "db3/new.db3",    "db3/zstd.db3"};
  static constexpr char kEveryX[] = "0|0.25|0.5|0.75|1|1.25";
};

TEST_F(Bag, EveryContainerGivesTheSameRows) {
  std::vector<std::string> names(std::begin(kWhole), std::end(kWhole));
  names.emplace_back("mcap/split");
  for (const std::string& name : names) {
    EXPECT_EQ(ReadPath(test::WrittenLog(name),
                       {"/probe.x", "/probe.ranges[2]", "/probe.parts[1].value",
                        "/twist.twist.linear.x"}),
              "0 nan 0 nan|0.25 nan -1 10|0.5 nan -2 11|0.75 2 -3 12|1 2 -4 "
              "13|1.25 2 -5 14")
        << name;
    EXPECT_EQ(Warnings(), "") << name;
    EXPECT_EQ(ReadPath(test::WrittenLog(name), {"timestamp", "/probe.small"})
                  .substr(0, 25),
              "100000000 -1|101000000 -1")
        << name;
  }
}

TEST_F(Bag, TheHeadersStampCanAlignTheTopics) {
  for (const char* name : {"ros1/none.bag", "mcap/none.mcap"}) {
    EXPECT_EQ(
        Read(Written(name), {"/probe.header.stamp", "/twist.twist.linear.x"}),
        "50 10|51 11|52 12|53 13|54 14|55 15");
  }
}

TEST_F(Bag, OneThatWasNeverClosedIsReadToItsEnd) {
  EXPECT_EQ(Read(Written("ros1/unclosed.bag"), {"/probe.x"}), kEveryX);
  EXPECT_HAS(Warnings(), "never closed");
}

TEST_F(Bag, OneThatIsCutOffAnywhereGivesItsFirstRowsOrAnError) {
  for (const char* name : kWhole) {
    const std::string bytes = Written(name);
    std::string longest;
    for (size_t size = 20; size < bytes.size(); size += 97) {
      const std::string rows = Read(bytes.substr(0, size), {"/probe.x"});
      if (rows.find("data: ") != std::string::npos) continue;
      EXPECT_EQ(rows, std::string(kEveryX).substr(0, rows.size()))
          << name << " " << size;
      EXPECT_TRUE(rows == kEveryX || !Warnings().empty()) << name << size;
      longest = rows;
    }
    // A database loses all of a page that is cut.
    EXPECT_GE(longest.size(), name[0] == 'd' ? 6 : sizeof kEveryX - 1) << name;
  }
}

TEST_F(Bag, ADamagedChunkIsLeftOutAndBreaksTheChain) {
  std::string bytes = Written("mcap/none.mcap");
  bytes[bytes.find(Bytes({0.75}))] ^= 1;
  const std::string rows = Read(bytes, {"/probe.x"});
  EXPECT_EQ(rows.find("0.75"), std::string::npos);
  EXPECT_HAS(rows, "|!1");
  EXPECT_HAS(Warnings(), "damaged at byte");
}

TEST_F(Bag, AChunkThatDeclaresAHugeSizeIsRefused) {
  std::string bytes = Written("ros1/lz4.bag");
  bytes.replace(bytes.find("size=") + 5, 4, Bytes<uint32_t>({4'000'000'000}));
  EXPECT_HAS(Read(bytes, {"/probe.x"}), "limit of 256 MiB");
}

TEST_F(Bag, AnOldDatabaseKnowsCommonTypesAndTakesOthersFromFiles) {
  const std::string old = Written("db3/old.db3");
  EXPECT_EQ(Read(old, {"/twist.twist.linear.x"}), "10|11|12|13|14|15");
  EXPECT_HAS(Read(old, {"/probe.x"}), "test/Probe is not defined");
  workspace_.Write("Part.msg",
                   "string[] names\r\nint16 value  # Counts down.\r\n");
  const std::string start =
      "std_msgs/Header header\nint8 small\nstring mode\nfloat64[] ranges\n"
      "Part[2] parts\nstd_msgs/Empty nothing\nfloat64 x\n";
  workspace_.Write("Probe.msg", start);
  EXPECT_EQ(Read(old, {"/probe.x"}), kEveryX);
  workspace_.Write("Probe.msg", start + "float64 added_later\n");
  EXPECT_EQ(Read(old, {"/probe.x"}), "");
  EXPECT_HAS(Warnings(), "6 message(s) of /probe that do not fit");
}

TEST_F(Bag, ACompressedFileIsReadAsItsContent) {
  for (const char* name : {"db3/new.db3", "ros1/none.bag"}) {
    ASSERT_EQ(workspace_.Shell("zstd -qf -o packed " + test::WrittenLog(name))
                  .exit_code,
              0);
    EXPECT_EQ(ReadPath(workspace_.Path("packed"), {"/probe.x"}), kEveryX);
  }
}

absl::StatusOr<std::shared_ptr<const MessageType>> TypeFrom(
    absl::string_view text) {
  return ParseMessageType("a/msg/A", text, RosEncoding::kCdr,
                          [](const std::string&) { return std::nullopt; });
}

TEST(RosMessage, BigEndianValuesAreAlignedFromTheBody) {
  const auto type = TypeFrom("uint8 flag\nfloat64[] none\nint16 n\nfloat64 x");
  ASSERT_OK(type);
  MessageDecoder decoder(**type, RosEncoding::kCdr);
  decoder.Pick("x");
  decoder.Pick("n");
  std::vector<Value> values;
  ASSERT_TRUE(decoder.Decode(std::string(4 + 8, '\0') +
                                 Bytes<int16_t>({-3, 0, 0, 0}, true) +
                                 Bytes({2.5}, true),
                             values));
  EXPECT_EQ(values[0].number, 2.5);
  EXPECT_EQ(values[1].number, -3);
}

TEST(RosMessage, APackagesOwnHeaderComesFirst) {
  const auto type = TypeFrom("Header header\n===\nMSG: a/Header\nuint64 id");
  ASSERT_OK(type);
  EXPECT_EQ(ListValues(**type, RosEncoding::kCdr, "")[0].name, "header.id");
}

TEST(RosMessage, ATypeThatHoldsItselfOrNamesAPathIsRefused) {
  EXPECT_HAS(TypeFrom("A[] children").status().ToString(), "nested");
  EXPECT_HAS(TypeFrom("../../secret x").status().ToString(), "damaged");
}

}  // namespace
}  // namespace reachmon::trainer
