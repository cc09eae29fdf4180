#include "tests/unit/data/reading.h"

namespace reachmon::trainer {
namespace {

using Compressed = Reading;

TEST_F(Compressed, GzipAndZstdGiveTheTableWithinOrAnError) {
  for (const char* name : {"packed/table.csv.gz", "packed/table.csv.zst"}) {
    std::string bytes = Written(name);
    EXPECT_EQ(Read(bytes), "1 2|3 4");
    EXPECT_HAS(Read(bytes.substr(0, bytes.size() - 5)), "cut off");
    bytes[bytes.size() - 6] ^= 1;
    EXPECT_HAS(Read(bytes), "damaged");
  }
}

TEST_F(Compressed, ABombIsRefused) {
  ASSERT_EQ(workspace_
                .Shell("{ printf '#ROSBAG V2.0'; head -c 300M /dev/zero; } | "
                       "zstd -1 >bomb")
                .exit_code,
            0);
  EXPECT_HAS(ReadPath(workspace_.Path("bomb"), {"x"}),
             "expands past the limit");
}

using Dataflash = Reading;

TEST_F(Dataflash, ValuesAreScaledAndInstancesAreApart) {
  EXPECT_EQ(
      Read(Written("ardupilot/new.bin"),
           {"timestamp", "ATT.Roll", "IMU.GyrX", "IMU[1].GyrX", "IMU.Lat"}),
      "100000 -1.25 1 1.5 -35.3632621|200000 -2.5 2 2.5 -35.3632621|300000 "
      "-3.75 3 3.5 -35.3632621");
  EXPECT_EQ(Read(Written("ardupilot/old.bin"), {"timestamp", "ATT.Roll"}),
            "100000 -1.25|200000 -2.5|300000 -3.75");
}

TEST_F(Dataflash, DamageBreaksTheChainAndACutEndIsLeftOut) {
  constexpr size_t kRecordBytes = 9;
  std::string bytes = Written("ardupilot/old.bin");
  EXPECT_EQ(Read(bytes.substr(0, bytes.size() - 1), {"ATT.Roll"}),
            "-1.25|-2.5");
  EXPECT_HAS(Warnings(), "cut off");
  bytes.erase(bytes.size() - kRecordBytes - 2, 2);
  EXPECT_EQ(Read(bytes, {"ATT.Roll"}), "-1.25|!-3.75");
  EXPECT_HAS(Warnings(), "damaged");
}

using Folder = Reading;

TEST_F(Folder, TablesAreJoinedByTimeWhateverItsUnit) {
  workspace_.Write("pose.csv", "t,x,y\n1,1,0\n2,2,0\n3,3,0\n");
  workspace_.Write("motor.csv", "time_ms,u,y\n1500,7,0\n3000,8,0\n");
  workspace_.Write("README.md", "Notes");
  EXPECT_EQ(ReadPath(workspace_.Path(""), {"pose.x", "motor.u"}),
            "1 nan|2 7|3 8");
  EXPECT_EQ(ReadPath(workspace_.Path(""), {"u", "x"}), "7 1|8 3");
  EXPECT_HAS(ReadPath(workspace_.Path(""), {"y"}),
             "could be \"motor.y\" or \"pose.y\"");
}

TEST_F(Folder, SeparateBagsAreNotJoined) {
  EXPECT_HAS(ReadPath(test::WrittenLog("ros1"), {"/probe.x"}),
             "give the files");
}

}  // namespace
}  // namespace reachmon::trainer
