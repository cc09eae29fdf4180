// Files that are easily misread, or wrongly refused.
#include "absl/strings/str_split.h"
#include "tests/unit/data/reading.h"

namespace reachmon::trainer {
namespace {

class Database : public Reading {
 protected:
  // A bag in which /a and /b hold k at k + 1 and k + 0.5 s, for each k of the
  // Python expression.
  std::string Make(const std::string& name, const std::string& counts,
                   int page_bytes = 512, int spare_bytes = 0) {
    workspace_.Expect(absl::StrFormat(
        R"py(/usr/bin/python3 -c "
import sqlite3, struct
bag = sqlite3.connect('%s')
bag.executescript('''pragma page_size = %d;
create table topics(id integer primary key, name, type, serialization_format);
create table messages(id integer primary key, topic_id, timestamp, data);
insert into topics values (1, '/a', 'std_msgs/msg/Float64', 'cdr'),
                          (2, '/b', 'std_msgs/msg/Float64', 'cdr');''')
bag.executemany('insert into messages values (null, ?, ?, ?)', [
    (topic, int(1e9 * (k + 1 / topic)), b'\0\1\0\0' + struct.pack('<d%dx', k))
    for k in %s for topic in (2, 1)])
bag.commit()")py",
        name, page_bytes, spare_bytes, counts));
    return workspace_.Path(name);
  }

  static std::string Pairs(int from, int to) {
    std::vector<std::string> rows;
    for (int k = from; k < to; ++k) rows.push_back(absl::StrCat(k, " ", k));
    return absl::StrJoin(rows, "|");
  }
  const std::vector<std::string> both_ = {"/a.data", "/b.data"};
};

TEST_F(Database, MessagesComeByTimeUnlessTheClockWasSetBack) {
  int number = 0;
  for (const char* order : {"[k ^ 1 for k in range(100)]", "range(99, -1, -1)",
                            "[*range(50, 100), *range(50)]"}) {
    EXPECT_EQ(ReadPath(Make(absl::StrCat(++number), order), both_),
              Pairs(0, 100));
    EXPECT_EQ(Warnings(), "");
  }
  EXPECT_EQ(ReadPath(Make("twice", "[*range(50)] * 2"), both_),
            Pairs(0, 50) + "|0 nan|" + Pairs(1, 50));
  EXPECT_HAS(Warnings(), "clock is set back");
}

TEST_F(Database, MoreSpareBytesThanPaddingAreAMemberThatTheTypeLacks) {
  EXPECT_EQ(ReadPath(Make("padded", "[7]", 512, 3), both_), "7 7");
  EXPECT_EQ(ReadPath(Make("stale", "[7]", 512, 4), both_), "");
  EXPECT_HAS(Warnings(), "do not fit");
}

TEST_F(Database, AFolderIsTheFilesThatItListsAndWhatIsSoundOfTheLast) {
  Make("run_0.db3", "range(5)");
  Make("run_1.db3", "range(5, 9)");
  Make("run_0_copy.db3", "range(5)");
  workspace_.Write("run_2.db3", "SQLite format 3");
  workspace_.Write("metadata.yaml",
                   "rosbag2_bagfile_information:\n  relative_file_paths:\n"
                   "    - old/run_0.db3\n    - \"run_1.db3\"\n    - run_2.db3\n"
                   "    - run_3.db3\n  version: 3\n");
  EXPECT_EQ(ReadPath(workspace_.Path(""), both_), Pairs(0, 9));
  EXPECT_HAS(Warnings(), "does not list run_0_copy.db3");
  EXPECT_HAS(Warnings(), "run_3.db3, which is not there");
  EXPECT_HAS(Warnings(), "run_2.db3: the database is damaged");
}

TEST_F(Database, OneThatLostItsEndGivesEveryPageThatIsLeft) {
  Make("deep", "range(3000)");
  const std::string whole = workspace_.Read("deep");
  for (const double share : {0.1, 0.45, 0.8, 0.99}) {
    std::string bytes = whole.substr(0, share * whole.size());
    for (const bool zeroed : {false, true}) {
      if (zeroed) bytes.resize(bytes.size() / 512 * 512);
      if (zeroed) bytes.resize(whole.size());
      const std::string rows =
          absl::StrJoin(absl::StrSplit(Read(bytes, both_), '!'), "");
      const int count = 1 + std::count(rows.begin(), rows.end(), '|');
      EXPECT_EQ(rows, Pairs(0, count));
      EXPECT_NEAR(count, share * 3000, 40) << share << " " << zeroed;
      EXPECT_HAS(Warnings(), "cut off");
    }
  }
  Make("wide", "range(9)", 65536);
  const std::string wide = workspace_.Read("wide");
  EXPECT_EQ(Read(wide, both_), Pairs(0, 9));
  EXPECT_EQ(Read(wide.substr(0, wide.size() - 3), both_), "");
}

TEST_F(Database, AWriteAheadLogIsReadWithoutWritingBesideIt) {
  Make("live", "range(2)");
  workspace_.Expect(R"py(/usr/bin/python3 -c "
import os, sqlite3
bag = sqlite3.connect('live')
bag.executescript('pragma journal_mode = wal; delete from messages where id < 3')
os.remove('live-shm')
os._exit(0)")py");
  EXPECT_EQ(ReadPath(workspace_.Path("live"), both_), "1 1");
  EXPECT_EQ(absl::StrJoin(workspace_.List(), " "), "live live-wal");
}

TEST_F(Database, IdlGivesWhatMsgDoes) {
  const std::vector<std::string> names = {
      "/probe.header.stamp", "/probe.x", "/probe.ranges[2]",
      "/probe.parts[1].value", "/probe.small"};
  const std::string rows = Read(Written("db3/idl.db3"), names);
  EXPECT_HAS(rows, "|55 1.25 2 -5 -1");
  EXPECT_EQ(rows, Read(Written("db3/new.db3"), names));
}

using Mcap = Reading;

TEST_F(Mcap, AnEncodingThatIsNotReadIsNamed) {
  std::string bytes = Written("mcap/unchunked.mcap");
  for (size_t at = 0; (at = bytes.find("cdr", at)) != bytes.npos;)
    bytes.replace(at, 3, "xyz");
  EXPECT_HAS(Read(bytes, {"/probe.x"}), "encoded as \"xyz\"");
}

using ArduPilot = Reading;

TEST_F(ArduPilot, InstancesAreApartWhetherNamedByTextOrDescribedLate) {
  for (const char* name : {"ardupilot/named.bin", "ardupilot/named.log"}) {
    EXPECT_EQ(Read(Written(name), {"NVF[gap].Value", "NVF[lift].Value"}),
              "1 10|2 20|3 30");
    EXPECT_EQ(Warnings(), "");
    EXPECT_HAS(Read(Written(name), {"NVF.Value"}), "no column");
  }
  EXPECT_EQ(Read(Written("ardupilot/new.bin"), {"IMU[0].GyrX"}), "1|2|3");
}

TEST_F(ArduPilot, TextIsScaledAlreadyAndABadLineBreaksTheChain) {
  const std::string log = Written("ardupilot/named.log");
  EXPECT_EQ(
      Read(log + "ATT, 5000, 1.5\nATT, 60\nATT, 7000, -2.25\nATT, 8000, 3",
           {"ATT.Roll", "timestamp"}),
      "1.5 5000|!-2.25 7000");
  EXPECT_HAS(Warnings(), "8 damaged bytes");
  EXPECT_HAS(Warnings(), "cut off");
}

TEST_F(ArduPilot, DamageAtTheEndIsSaidAndZerosMakeNoValue) {
  const std::string log = Written("ardupilot/old.bin");
  EXPECT_EQ(Read(log + std::string(40, 'x'), {"ATT.Roll"}), "-1.25|-2.5|-3.75");
  EXPECT_HAS(Warnings(), "40 damaged bytes");
  Read(log + std::string(40, '\xFF'), {"ATT.Roll"});
  EXPECT_EQ(Warnings(), "");
  // The last value lies in a block that was never written.
  std::string bytes = log;
  bytes.insert(bytes.size() - 9, 514 - bytes.size(), 'x');
  bytes.replace(512, 2, std::string(4096, '\0'));
  EXPECT_EQ(Read(bytes, {"ATT.Roll"}), "-1.25|-2.5");
  EXPECT_HAS(Warnings(), "cut off");
}

using Crazyflie = Reading;

TEST_F(Crazyflie, BothVersionsAreReadAndALossIsSaid) {
  const std::vector<std::string> names = {
      "timestamp", "fixedFrequency.stateEstimate.x", "fixedFrequency.pm.vbat",
      "estTOF.distance"};
  for (const char* name : {"crazyflie/version1", "crazyflie/version2"}) {
    std::string log = Written(name);
    EXPECT_EQ(Read(log, names),
              "10000 0.25 3.5 -1|20000 0.5 3.5 -2|30000 0.75 3.5 -3|40000 1 "
              "3.5 -4");
    EXPECT_EQ(Warnings(), "");
    EXPECT_EQ(Read(log.substr(0, log.size() - 5), {names[1]}), "0.25|0.5|0.75");
    EXPECT_HAS(Warnings(), "cut off");
    log.insert(log.find(Bytes({0.5f})) + 6, "junk");
    EXPECT_EQ(Read(log, {names[1]}), "0.25|0.5|!0.75|1");
  }
}

using Mocap = Reading;

TEST_F(Mocap, ARepeatedNameIsChosenByTheRowsAboveOrByItsPlace) {
  const std::string motive =
      "Format Version,1.23\n\n,Type,Rigid Body,Rigid Body,Rigid Body,Marker\n"
      ",Name,quad,quad,quad,pad\n,ID,1,1,1,2\n"
      ",,Rotation,Rotation,Position,Position\nFrame,Time,X,W,X,X\n"
      "0,0.0,1,2,3,4\n1,0.1,5,6,7,8\n";
  EXPECT_EQ(Read(motive, {"quad.Position.X", "pad.Position.X", "W", "#3"}),
            "3 4 2 1|7 8 6 5");
  EXPECT_EQ(Warnings(), "");
  EXPECT_EQ(Read(motive, {"quad.Rotation.W"}), "2|6");
  EXPECT_HAS(Read(motive, {"X"}), "as \"#3\"");
  EXPECT_EQ(Read("Objects\n100\n,quad,,pad,\nFrame,TX,TY,TX,TY\n,mm,mm,mm,mm\n"
                 "1,2,3,4,5\n",
                 {"pad.TY", "quad.TX"}),
            "5 2");
  EXPECT_EQ(Read("# A note\n1;2.5;3\n4;5.5;6\n", {"#3", "#2"}), "3 2.5|6 5.5");
  EXPECT_HAS(Read("x,y\n1,2\n", {"#3"}), "no column");
}

using Foreign = Reading;

TEST_F(Foreign, AFormatThatIsNotReadIsNamedWithItsCure) {
  for (const auto& [start, cure] :
       {std::pair{"junk H Product:Blackbox flight\nH x,y\n1,2\n",
                  "blackbox_decode"},
        {"PAR1\x15\x04", "read_parquet"},
        {"MDF     4.10    ", "asammdf"},
        {"BZh11AY&SY", "bzcat"},
        {"<?xml version=\"1.0\"?>\n1,2\n", "XML"}})
    EXPECT_HAS(Read(start), cure);
}

TEST_F(Foreign, TheAdviceForJsonWorks) {
  for (const char* json :
       {R"([{"p": {"x": 1}}, {"p": {"x": 2}}])",
        "{\"p\": {\"x\": 1}}\n{\"p\": {\"x\": 2}}\n", R"({"p.x": [1, 2]})"}) {
    const std::vector<std::string> parts = absl::StrSplit(Read(json), '`');
    ASSERT_GE(parts.size(), 3);
    workspace_.Expect("mv data FILE; /usr/bin/" + parts[parts.size() - 2]);
    EXPECT_EQ(ReadPath(workspace_.Path("log.csv"), {"p.x"}), "1|2");
  }
}

TEST_F(Foreign, ASoundFileIsNeverCalledDamaged) {
  EXPECT_EQ(Read(Written("packed/zip64.npz")), "1 2|3 4");
  EXPECT_EQ(Read(Written("packed/table.csv.gz") + std::string(512, '\0')),
            "1 2|3 4");
  workspace_.Expect("printf 'x,y\\n1,2\\n' | zstd --long=30 >long");
  EXPECT_HAS(ReadPath(workspace_.Path("long"), {"x"}), "zstd -dc --long=31");
}

}  // namespace
}  // namespace reachmon::trainer
