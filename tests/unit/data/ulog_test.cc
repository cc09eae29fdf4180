#include "tests/unit/data/reading.h"

namespace reachmon::trainer {
namespace {

using namespace std::string_literals;

using UlogTable = Reading;

std::string Message(char type, absl::string_view payload) {
  return absl::StrCat(Bytes({static_cast<uint16_t>(payload.size())}) + type,
                      payload);
}

std::string Sample(uint16_t id, uint64_t time, float value) {
  return Message('D', Bytes({id}) + Bytes({time}) + Bytes({value}));
}

// Topics a, b and b[1] have the ids 0, 1 and 2.
std::string Ulog(absl::string_view body, absl::string_view appended = "",
                 uint64_t flags = 0) {
  const std::string rest = absl::StrCat(
      Message('F', "a:uint64_t timestamp;float v;uint8_t[4] _padding0;"),
      Message('F', "b:uint64_t timestamp;float v;"), Message('A', "\0\0\0a"s),
      Message('A', "\0\1\0b"s), Message('A', "\1\2\0b"s), body);
  constexpr uint64_t kHeaderAndFlags = 16 + 43;
  const uint64_t offset = appended.empty() ? 0 : kHeaderAndFlags + rest.size();
  return absl::StrCat("ULog\x01\x12\x35\x01", Bytes<uint64_t>({0}),
                      Message('B', Bytes<uint64_t>({0, flags, offset, 0, 0})),
                      rest, appended);
}

TEST_F(UlogTable, TopicsAreAlignedByStampWithoutLookingAhead) {
  // b's messages are written out of step with a's, both early and late.
  const std::string log =
      Ulog(Sample(1, 15, 7) + Sample(1, 21, 8) + Sample(0, 10, 1) +
           Sample(0, 20, 2) + Sample(0, 30, 3) + Sample(1, 30, 9) +
           Sample(2, 5, -1) + Sample(1, 31, 10));
  EXPECT_EQ(Read(log, {"timestamp", "a.v", "b.v", "b[1].v"}),
            "10 1 nan -1|20 2 7 -1|30 3 9 -1");
  EXPECT_EQ(Read(log, {"b.v", "a.v"}), "7 1|8 2|9 3|10 3");
}

TEST_F(UlogTable, AStateWhoseTopicFellSilentIsMissing) {
  const std::string log = Ulog(Sample(1, 1'000, 7) + Sample(1, 2'000, 8) +
                               Sample(0, 3'000, 1) + Sample(0, 900'000, 2));
  EXPECT_EQ(Read(log, {"a.v", "b.v"}, Field::kMeasurement), "1 8|2 nan");
  EXPECT_EQ(Read(log, {"a.v", "b.v"}), "1 8|2 8");
}

TEST_F(UlogTable, NestedFormatsAndArraysAreFlattened) {
  const std::string log =
      Ulog(Message('F', "c:char[2] tag;part[2] parts;uint64_t timestamp;") +
           Message('F', "part:int8_t[2] q;uint8_t _padding0;") +
           Message('A', "\0\3\0c"s) +
           Message('D', "\3\0hi"s + Bytes<int8_t>({1, 2, 0, 3, -4, 0}) +
                            Bytes<uint64_t>({99})));
  EXPECT_EQ(Read(log, {"c.parts[0].q[1]", "c.parts[1].q[1]", "c.timestamp"}),
            "2 -4 99");
}

TEST_F(UlogTable, LossesAreBreaksAndUnknownMessagesAreSkipped) {
  const std::string sync = Message('S', "\x2F\x73\x13\x20\x25\x0C\xBB\x12");
  const std::string log =
      Ulog(Sample(0, 1, 1) + Message('Z', "new") + Sample(0, 2, 2) +
               Message('O', "\5\0"s) + Sample(0, 3, 3) + "\0\0\0junk"s + sync +
               Sample(0, 4, 4) + Sample(0, 5, 5).substr(0, 9),
           Sample(0, 6, 6) + Sample(0, 7, 7).substr(0, 9), 1);
  EXPECT_EQ(Read(log, {"a.v"}), "1|2|!3|!4|!6");
  EXPECT_HAS(Warnings(), "damaged at byte");
  EXPECT_HAS(Warnings(), "cut off");
}

TEST_F(UlogTable, UnknownFlagsAndEndlessFormatsAreRefused) {
  EXPECT_HAS(Read(Ulog(Sample(0, 1, 1), "", 2)), "incompatible flag");
  EXPECT_EQ(Read(Ulog(Message('F', "c:c[9] again;") + Message('A', "\0\3\0c"s) +
                      Sample(0, 1, 1)),
                 {"a.v"}),
            "1");
  EXPECT_HAS(Warnings(), "nested too deeply");
}

TEST_F(UlogTable, ATypeThatIsNoLetterIsSkippedByItsSize) {
  EXPECT_EQ(Read(Ulog(Sample(0, 1, 1) + Message('7', "four") + Sample(0, 2, 2)),
                 {"a.v"}),
            "1|2");
}

TEST_F(UlogTable, StampsThatAreZeroBackwardOrFromTheFutureAreSkipped) {
  for (const uint64_t wrong : {uint64_t{0}, uint64_t{1}, uint64_t{1} << 50}) {
    std::string body;
    for (uint64_t k = 10; k < 15; ++k) {
      const auto value = static_cast<float>(k);
      body += Sample(1, k == 12 ? wrong : k * 1'000'000, value) +
              Sample(0, k * 1'000'000, 0);
    }
    EXPECT_EQ(Read(Ulog(body), {"a.v", "b.v"}), "0 10|0 11|0 11|0 13|0 14")
        << wrong;
    EXPECT_HAS(Warnings(), "1 of 5 stamps");
  }
}

TEST_F(UlogTable, ATopicWithNoUsableTimeIsMissing) {
  EXPECT_EQ(Read(Ulog(Sample(1, 0, 7) + Sample(0, 10, 1) + Sample(1, 0, 8) +
                      Sample(0, 20, 2)),
                 {"a.v", "b.v"}),
            "1 nan|2 nan");
  EXPECT_HAS(Warnings(), "no usable time");
}

}  // namespace
}  // namespace reachmon::trainer
