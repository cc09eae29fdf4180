// `init` and `split`, and the examples in --help.
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::test {
namespace {

using testing::ElementsAre;

// Rows of the time, the position and the velocity on a circle of 20 m, at 0.3
// radians a second. Each `flight` starts elsewhere.
std::string Circle(int flight, double hertz = 10,
                   const std::string& start = "") {
  std::string rows;
  for (int i = 0; i < 60; ++i) {
    const double angle = flight + 0.3 * i / hertz;
    absl::StrAppendFormat(&rows, "%s%g,%f,%f,%f,%f\n", start, i / hertz,
                          20 * std::cos(angle), 20 * std::sin(angle),
                          -6 * std::sin(angle), 6 * std::cos(angle));
  }
  return rows;
}
constexpr char kCircleHeader[] = "t,pos_x,pos_y,vel_x,vel_y\n";

schema::Problem Proposed(const Workspace& workspace) {
  return trainer::ReadProblem(workspace.Path("problem.textproto")).value();
}

TEST(Init, GuessesAPlainTableAndItsStepAndHorizon) {
  for (const auto& [hertz, step] : {std::pair(10., 0.2), {4, 0.25}, {1, 1}}) {
    const Workspace workspace;
    workspace.Write("log.csv", kCircleHeader + Circle(0, hertz));
    workspace.Expect("reachmon init log.csv", 0, "a guess");
    const schema::Problem problem = Proposed(workspace);
    EXPECT_THAT(problem.frame().position(), ElementsAre("pos_x", "pos_y"));
    EXPECT_THAT(problem.frame().vector(0).name(),
                ElementsAre("vel_x", "vel_y"));
    EXPECT_EQ(problem.log().step_seconds(), step);
    // 6 m/s at 1.8 m/s^2, and a second to react.
    EXPECT_NEAR(problem.horizon() * step, 6 / 1.8 + 1 + step / 2, step / 2);
  }
}

TEST(Init, TellsASetPointFromThePositionByHowItMoves) {
  const Workspace workspace;
  workspace.Write("log.csv", absl::StrCat("goal_x,goal_y,", kCircleHeader,
                                          Circle(0, 10, "1,2,")));
  workspace.Expect(
      "sed -i '30,$s/^1,2,/5,7,/' log.csv && reachmon init log.csv");
  EXPECT_THAT(workspace.Read("problem.textproto"),
              testing::HasSubstr("goal_x, goal_y; pos_x, pos_y"));
  EXPECT_THAT(Proposed(workspace).frame().position(),
              ElementsAre("pos_x", "pos_y"));
}

TEST(Init, TurnsTheTwistOfOdometryIntoTheWorldsFrame) {
  const Workspace workspace;
  std::string log = "/odom.header.stamp";
  for (const char* name :
       {"pose.pose.position.x", "pose.pose.position.y",
        "pose.pose.orientation.w", "pose.pose.orientation.x",
        "pose.pose.orientation.y", "pose.pose.orientation.z",
        "twist.twist.linear.x", "twist.twist.linear.y", "twist.twist.linear.z"})
    absl::StrAppend(&log, ",/odom.", name);
  // A third of a turn about (1, 1, 1) takes x to y, y to z and z to x.
  for (int i = 0; i < 30; ++i)
    absl::StrAppend(&log, "\n", 0.1 * i, ",", i, ",0,0.5,0.5,0.5,0.5,1,2,3");
  const std::string path = workspace.Write("log.csv", log + "\n");
  workspace.Expect("reachmon init log.csv", 0, "ROS odometry");
  trainer::Reporter quiet;
  const auto data = ReadDataset(Proposed(workspace), {path}, quiet);
  ASSERT_OK(data);
  EXPECT_NEAR(data->state(0, 2), 3, 1e-12);
  EXPECT_NEAR(data->state(0, 3), 1, 1e-12);
}

TEST(Init, KnowsRealLogsOfEachKind) {
  if (SharedData("").empty()) GTEST_SKIP() << "no reference logs";
  const std::tuple<const char*, const char*, const char*> kinds[] = {
      {"ardupilot/plane.bin", "global position of ArduPilot", "STAT.isFlying"},
      {"ulog/sample_log_small.ulg", "of PX4", "vehicle_land_detected.landed"},
      {"ros/husky.bag", "of ROS odometry", ""}};
  for (const auto& [file, kind, flag] : kinds) {
    const Workspace workspace;
    workspace.Expect("reachmon init " + SharedData(file), 0, kind);
    const schema::Keep keep = Proposed(workspace).log().keep();
    EXPECT_EQ(keep.bound().empty() ? "" : keep.bound(0).name(), flag);
  }
}

TEST(Init, ListsTheColumnsOfAnyOtherTableAsText) {
  const Workspace workspace;
  workspace.Write("log.csv",
                  "time,\"le\nvel\"\"\",z\n0,1,2\n0.2,2,3\n0.4,1,4\n");
  workspace.Expect("reachmon init log.csv", 0, "give the `safe` set");
  EXPECT_THAT(workspace.Read("problem.textproto"),
              testing::AllOf(testing::HasSubstr("#   in the air  z\n"),
                             testing::HasSubstr("#   z: 2 to 4\n")));
  workspace.Expect("sed -i 's/^# safe/safe/' problem.textproto");
  EXPECT_THAT(Proposed(workspace).state(), ElementsAre("le\nvel\"", "z"));
}

TEST(Init, NeverOverwritesAFile) {
  const Workspace workspace;
  workspace.Write("log.csv", kCircleHeader + Circle(0));
  workspace.Write("problem.textproto", "mine");
  workspace.Expect("reachmon init log.csv", 1, "exists already");
  workspace.Expect("reachmon init - -o new <log.csv", 1, "only once");
  EXPECT_EQ(workspace.Read("problem.textproto"), "mine");
  EXPECT_THAT(workspace.List(), ElementsAre("log.csv", "problem.textproto"));
}

class Split : public testing::Test {
 protected:
  Split() {
    workspace_.Write("problem", R"(
        state: ["pos_x", "vel_x"] kind: STAY_SAFE horizon: 2
        safe { bound { name: "pos_x" max: 19 } }
        log { time: "t" step_seconds: 0.2 })");
  }

  std::map<std::string, std::string> SetsOf(const std::string& arguments) {
    const std::string out =
        workspace_.Expect("reachmon split problem " + arguments).out;
    std::map<std::string, std::string> sets;
    const std::vector<std::string> names = CsvColumn(out, "episode");
    for (size_t i = 0; i < names.size(); ++i)
      sets[names[i]] = CsvColumn(out, "set")[i];
    return sets;
  }

  Workspace workspace_;
};

TEST_F(Split, DealsWholeFilesByTheSeedAndKeepsDuplicatesTogether) {
  for (int i = 0; i < 8; ++i)
    workspace_.Write(absl::StrCat(i, ".csv"), kCircleHeader + Circle(i));
  workspace_.Expect("mkdir copy && cp 3.csv copy");
  std::set<std::string> places;
  for (int seed = 1; seed <= 12; ++seed) {
    auto sets =
        SetsOf(absl::StrFormat("*.csv copy/3.csv -o s%1$d --seed %1$d", seed));
    EXPECT_EQ(sets["3.csv"], sets["copy/3.csv"]);
    places.insert(sets["3.csv"]);
    sets.erase("copy/3.csv");
    std::map<std::string, int> counts;
    for (const auto& [name, set] : sets) {
      ++counts[set];
      EXPECT_EQ(workspace_.Read(absl::StrCat("s", seed, "/", set, "/", name)),
                workspace_.Read(name));
    }
    EXPECT_THAT(counts, ElementsAre(testing::Pair("certify", 2),
                                    testing::Pair("train", 4),
                                    testing::Pair("validate", 2)));
  }
  EXPECT_GT(places.size(), 1);
  EXPECT_EQ(SetsOf("*.csv -o forwards"), SetsOf("$(ls -r *.csv) -o backwards"));
}

TEST_F(Split, CutsATableOfManyEpisodes) {
  std::string log = absl::StrCat("episode,", kCircleHeader);
  for (int i = 0; i < 4; ++i)
    log += Circle(i, 10, absl::StrCat("run ", i, ","));
  workspace_.Write("all.csv", log);
  for (const auto& [name, set] : SetsOf("all.csv -o sets")) {
    const std::vector<std::string> labels = CsvColumn(
        workspace_.Read(absl::StrFormat("sets/%1$s/all.csv.%1$s.csv", set)),
        "episode");
    EXPECT_EQ(labels.size(), set == "train" ? 120 : 60);
    EXPECT_EQ(std::count(labels.begin(), labels.end(),
                         name.substr(name.find('#') + 1)),
              60);
  }
}

TEST_F(Split, LeavesNothingBehindWhenItCannot) {
  for (const int i : {0, 1})
    workspace_.Write(absl::StrCat(i, ".csv"), kCircleHeader + Circle(i));
  workspace_.Expect("reachmon split problem *.csv -o sets", 1,
                    "leaves none for training");
  workspace_.Expect("reachmon split problem *.csv -o . --certify 0", 1,
                    "exists already");
  workspace_.Expect("reachmon split problem *.csv -o sets --certify 0.8", 2);
  EXPECT_THAT(workspace_.List(), ElementsAre("0.csv", "1.csv", "problem"));
}

TEST(Help, EndsWithAnExampleThatTheCommandAccepts) {
  const Workspace workspace;
  const std::string commands =
      workspace
          .Expect(
              "reachmon --help | sed '1,/^Subcommands/d' | grep -o '^  "
              "[a-z]\\+'")
          .out;
  int count = 0;
  for (const absl::string_view name :
       absl::StrSplit(commands, absl::ByAnyChar(" \n"), absl::SkipEmpty())) {
    const std::string example =
        workspace
            .Expect(
                absl::StrCat("reachmon ", name, " --help | grep . | tail -1"))
            .out;
    ASSERT_THAT(example,
                testing::StartsWith(absl::StrCat("  reachmon ", name)));
    // The files that it names are absent, but 2 is for a bad command line.
    ++count;
    if (name == "reproduce") continue;
    EXPECT_LT(workspace.Shell(example).exit_code, 2) << example;
  }
  EXPECT_GE(count, 14);
}

}  // namespace
}  // namespace reachmon::test
