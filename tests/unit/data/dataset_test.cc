#include <cmath>
#include <functional>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tests/unit/data/datasets.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {
namespace {

std::string Rows(std::string header, int count,
                 const std::function<std::string(int)>& row) {
  for (int i = 0; i < count; ++i) absl::StrAppend(&header, "\n", row(i));
  return header + "\n";
}

// x counts the rows.
std::string Steady(double first, double period, int count = 30,
                   const char* name = "t") {
  return Rows(absl::StrCat(name, ",x"), count, [&](int i) {
    return absl::StrFormat("%.6f,%d", first + period * i, i);
  });
}

TEST_F(Datasets, TablesComeBeforeLogsAndFilesAreNeverJoined) {
  EXPECT_EQ(Pairs("", {"x\n1\n2\n3\n", "x_next,x\n8,7\nnan,9\n", "x\n4\n5\n"}),
            "7>8 1>2 2>3 4>5");
  ASSERT_EQ(data_.episodes.size(), 2);
  EXPECT_EQ(data_.episodes[0].begin, 1);
  EXPECT_EQ(data_.episodes[1].begin, 3);
  EXPECT_EQ(data_.successor, (std::vector<int32_t>{-1, 2, -1, -1}));
  EXPECT_EQ(data_.time, (std::vector<double>{0, 0, 1, 0}));
  EXPECT_HAS(notes_->text,
             "Used 6 of 7 rows for 4 transitions in 2 episodes; dropped 1: 1 "
             "with a missing");
}

TEST_F(Datasets, WhatLooksLikeATransitionTableIsNeverReadAsALog) {
  EXPECT_HAS(Load("state: 'y'", {"x,y,x_next\n1,2,3\n4,5,6\n"}),
             "no column \"y_next\"");
  EXPECT_HAS(Load("", {"x,next_x\n1,2\n3,4\n"}), "name it \"x_next\"");
}

TEST_F(Datasets, EpisodesMayBeNamedAndInterleaved) {
  EXPECT_EQ(Pairs("", {"episode,x\nb,1\n1.10,5\nb,2\n1.1,9\n1.10,6\nb,3\n"}),
            "1>2 2>3 5>6");
  EXPECT_HAS(data_.episodes[1].name, "0.csv#1.10");
  // The row without a label may belong to either.
  EXPECT_EQ(Pairs("", {"episode,x\na,1\nb,5\n,2\nb,6\na,3\na,4\n"}), "3>4");
}

TEST_F(Datasets, ARowWithoutItsInputOnlyEndsATransition) {
  EXPECT_EQ(Pairs("input: 'u'", {"x,u\n1,7\n2,\n3,8\n4,\n"}), "1>2 3>4");
  EXPECT_EQ(data_.input(1, 0), 8);
  EXPECT_HAS(Load("input: 'u'", {"x\n1\n2\n"}), "no column \"u\"");
}

TEST_F(Datasets, AFastLogGivesInterleavedChains) {
  EXPECT_EQ(Pairs(kTimed, {Steady(5, 0.05, 6)}), "0>2 1>3 2>4 3>5");
  EXPECT_EQ(data_.successor, (std::vector<int32_t>{2, 3, -1, -1}));
  EXPECT_NEAR(data_.time[3], 0.15, 1e-9);
}

TEST_F(Datasets, NoTransitionCrossesARowThatIsLeftOut) {
  const char* options =
      "log { time: 't' step_seconds: 2 keep { bound { name: 'on' min: 1 } } }";
  for (const char* row :
       {"3,3,false", "3,,true", ",3,true", "3,3,", "3,inf,true", ",,"}) {
    EXPECT_EQ(Pairs(options, {absl::StrCat("t,x,on\n0,0,1\n1,1,1\n2,2,1\n", row,
                                           "\n4,4,1\n5,5,1\n6,6,1\n")}),
              "0>2 4>6")
        << row;
  }
}

TEST_F(Datasets, NoTransitionCrossesAGapOrADoubtfulStamp) {
  EXPECT_EQ(Pairs(kTimed, {"t,x\n0,1\n.1,2\n.3,3\n.4,4\n"}), "1>2 3>4");
  EXPECT_EQ(Pairs(kTimed, {"t,x\n0,1\n.1,2\n.2,3\n.2,99\n.3,4\n.4,5\n"}),
            "1>2 4>5");
  EXPECT_HAS(notes_->text, "2 at a repeated or backward time stamp");
  EXPECT_EQ(Pairs(kTimed, {"t,x\n0,1\n.1,2\n.1,2\n.2,3\n"}), "1>2 2>3");
  EXPECT_EQ(Pairs(kTimed, {"t,x\n7,1\n7.1,2\n7.2,3\n0,4\n.1,5\n.2,6\n"}),
            "1>2 5>6");
  EXPECT_GT(data_.time[1], data_.time[0]);
}

// x is the true time, so a false transition shows as the wrong difference.
TEST_F(Datasets, RandomFaultsNeverMakeAFalseTransition) {
  for (const double period : {0.1, 0.05, 0.02, 0.01}) {
    Rng rng(7, std::lround(1 / period));
    double now = 0;
    double stamp = 0;
    const std::string log = Rows("t,x", 5000, [&](int i) {
      const double fault = i % 25 == 12 ? rng.Uniform() : 1;
      now += fault < 0.2 ? period * static_cast<double>(2 + rng.Below(12))
                         : period;
      const double x = now + period * rng.Uniform(-0.08, 0.08);
      if (fault < 0.2 || fault >= 0.4) stamp = x;  // Or else it repeats.
      if (fault >= 0.4 && fault < 0.6)
        stamp -= period * static_cast<double>(2 + rng.Below(9));
      return absl::StrFormat("%.6f,%.6f", 1.7e9 + stamp,
                             fault >= 0.6 && fault < 0.8 ? NAN : x);
    });
    ASSERT_EQ(Load(kTimed, {log}), "");
    EXPECT_GT(data_.size(), 2500) << period;
    EXPECT_LE(((data_.next - data_.state).array() - 0.1).abs().maxCoeff(), 0.02)
        << period;
  }
}

TEST_F(Datasets, EachKindOfTimeGivesTheSameTransitions) {
  const std::string expected = Pairs(kTimed, {Steady(0, 0.05)});
  ASSERT_EQ(data_.size(), 28);
  for (const double ticks : {1.0, 1e3, 1e6, 1e9}) {
    EXPECT_EQ(Pairs(kTimed, {Steady(1.77e9 * ticks, 0.05 * ticks)}), expected);
  }
  EXPECT_EQ(Pairs(kTimed, {Steady(0, 50, 30, "t [ms]")}), expected);
  EXPECT_EQ(Pairs("log { time: 't_us' step_seconds: 0.1 }",
                  {Steady(0, 5e4, 30, "t_us")}),
            expected);
  EXPECT_EQ(Pairs("log { time: 't' step_seconds: 0.1 time_unit: MICROSECONDS }",
                  {Steady(1.7e9, 5e4)}),
            expected);
  EXPECT_EQ(Pairs(kTimed, {Rows("t,x", 30,
                                [](int i) {
                                  return absl::StrFormat(
                                      "2026-03-01T12:00:%05.2fZ,%d", 0.05 * i,
                                      i);
                                })}),
            expected);
}

TEST_F(Datasets, AnUnclearUnitIsAskedFor) {
  EXPECT_HAS(Load(kTimed, {Steady(0, 50)}), "set log.time_unit");
  EXPECT_HAS(Load(kTimed, {Steady(1.7e9, 5e4)}), "set log.time_unit");
  EXPECT_HAS(Load(kTimed, {Steady(0, 0.1, 30, "t [min]")}), "unknown unit");
  EXPECT_HAS(Load("log { time: 't' step_seconds: 1 time_unit: SECONDS }",
                  {Steady(0, 1, 30, "t(ms)")}),
             "is in MILLISECONDS");
}

TEST_F(Datasets, AStepThatTheRateCannotGiveIsAnError) {
  for (const double period : {0.03, 0.04, 0.07, 0.085, 0.115, 0.2}) {
    EXPECT_HAS(Load(kTimed, {Steady(0, 0.1), Steady(0, period, 200)}),
               "1.csv: the rows are about");
  }
  EXPECT_EQ(Load(kTimed, {Steady(0, 0.008, 200)}), "");
  EXPECT_HAS(Load("", {"x\n1\n"}), "no usable transitions");
  EXPECT_HAS(Load("", {"x\n"}), "no rows");
}

TEST_F(Datasets, UnitsThatCannotBeRightAreNamed) {
  EXPECT_HAS(Load("angle: 'x'", {"x [deg]\n1\n2\n"}), "radians");
  EXPECT_EQ(Load("", {"x [m]\n1\n2\n", "x [mm]\n3\n4\n"}), "");
  EXPECT_HAS(absl::StrJoin(notes_->warnings(), ""), "is in mm");
}

TEST_F(Datasets, CopiesAndExcerptsShareAGroupButRestDoesNot) {
  const auto flight = [](int seed, int first, int count, double start) {
    return Rows("t,x", count, [&](int i) {
      const double x = first + i < 60 ? 0 : Rng(seed, first + i).Uniform();
      return absl::StrFormat("%.2f,%.6f", start + 0.1 * i, x);
    });
  };
  ASSERT_EQ(Load(kTimed, {flight(1, 0, 100, 0), flight(2, 0, 100, 0),
                          flight(1, 0, 100, 500), flight(2, 70, 35, 9),
                          flight(3, 80, 20, 0), flight(3, 0, 200, 0),
                          flight(3, 190, 100, 0)}),
            "");
  std::vector<int> groups;
  groups.reserve(data_.episodes.size());
  for (const Episode& episode : data_.episodes) groups.push_back(episode.group);
  EXPECT_EQ(groups, (std::vector<int>{0, 1, 0, 1, 4, 4, 6}));
  EXPECT_EQ(notes_->warnings().size(), 3);
}

TEST_F(Datasets, IndependentWalksOnAGridAreNotDuplicates) {
  Rng rng(3);
  int x = 0;
  ASSERT_EQ(Load("", {Rows("episode,x", 20'000,
                           [&](int i) {
                             x = i % 100 == 0
                                     ? 0
                                     : x + 2 * static_cast<int>(rng.Below(2)) -
                                           1;
                             return absl::StrCat(i / 100, ",", x);
                           })}),
            "");
  EXPECT_EQ(absl::StrJoin(notes_->warnings(), "\n"), "");
}

TEST_F(Datasets, ThinningIsEvenRepeatableAndKeepsChains) {
  constexpr int kRows = 100'000;
  constexpr int kRoom = 10'000;  // Rows of 40 bytes.
  const std::string table = Rows(
      "x,x_next", kRows, [](int i) { return absl::StrCat(i, ",", i + 1); });
  for (const std::string& text : {table, Steady(0, 1, kRows)}) {
    ASSERT_EQ(Load("", {text}, 40 * kRoom), "");
    const Matrix first = data_.state;
    EXPECT_LE(data_.size(), kRoom);
    EXPECT_GT(data_.size(), 0.8 * kRoom);
    EXPECT_NEAR(data_.state.mean(), kRows / 2.0, 0.08 * kRows);
    EXPECT_TRUE(((data_.next - data_.state).array() == 1).all());
    EXPECT_HAS(notes_->text, "thinned");
    ASSERT_EQ(Load("", {text}, 40 * kRoom), "");
    EXPECT_TRUE(data_.state == first);
  }
  EXPECT_LT(std::count(data_.successor.begin(), data_.successor.end(), -1),
            data_.size() / 50);
}

}  // namespace
}  // namespace reachmon::trainer
