#include <cmath>

#include "absl/strings/str_join.h"
#include "tests/unit/data/datasets.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/problem_columns.h"

namespace reachmon::trainer {
namespace {

std::string Defining(absl::string_view formula, absl::string_view more = "") {
  return absl::StrCat("column { name: 'x' formula: '", formula, "' } ", more);
}

TEST_F(Datasets, AFaultyFormulaIsNamed) {
  for (const auto& [formula, fault] :
       std::vector<std::pair<const char*, const char*>>{
           {"a +", "missing"},
           {"(a", "bracket"},
           {"a ^ 2", "operators"},
           {"a = 1", "operators"},
           {"tanh(a)", "no function"},
           {"yaw(a)", "number of arguments"},
           {"0,5", "comma"},
           {"past(a, -1)", "past(column, steps)"},
           {"rate(a + b)", "of its own"},
           {"`a", "backquote"},
           {"a * 1e999", "too large"},
           {"2 * X", "letter case"},
           {"a - b", "no column \"b\""}}) {
    EXPECT_HAS(Load(Defining(formula), {"a\n1\n2\n"}), fault);
  }
  EXPECT_HAS(Load(Defining("y", "column { name: 'y' formula: 'x' }"), {}),
             "computed from");
}

TEST_F(Datasets, AFormulaAppliesWhereverATableHasItsSources) {
  const std::string problem =
      Defining("e / 2", "column { name: 'e' formula: 'a - b' }");
  EXPECT_EQ(Pairs(problem, {"a,b,x\n4,2,9\n8,2,9\n"}), "1>3");
  EXPECT_EQ(Pairs(problem, {"x\n5\n6\n", "e\n2\n4\n"}), "5>6 1>2");
  EXPECT_EQ(Pairs(problem, {"a,b,a_next,b_next\n4,2,9,1\n"}), "1>4");
  EXPECT_HAS(Load(problem, {"a,b,a_next\n4,2,9\n5,2,9\n"}),
             "no column \"b_next\"");
  EXPECT_EQ(Pairs(Defining("p[1]"), {"p,p_next\n[1 2],[3 4]\n"}), "2>4");
}

TEST_F(Datasets, ThePastIsCountedInStepsAndEndsAtEveryBreak) {
  EXPECT_EQ(Pairs(Defining("rate(a)", kTimed),
                  {"t,a\n0,0\n0.05,9\n0.1,1\n0.15,11\n0.2,4\n0.25,15\n"}),
            "10>30 20>40");
  const std::string past =
      Defining("past(a, 2)", "log { keep { bound { name: 'k' min: 1 } } }");
  for (const char* fault : {"0,1,1\n", "1,,1\n", "k,a,episode\n", "1,0,2\n"}) {
    const bool is_other_episode = fault == std::string("1,0,2\n");
    EXPECT_EQ(Pairs(past, {absl::StrCat("k,a,episode\n1,1,1\n1,2,1\n", fault,
                                        "1,3,1\n1,4,1\n1,5,1\n1,6,1\n")}),
              is_other_episode ? "1>2 2>3 3>4" : "3>4")
        << fault;
  }
  EXPECT_EQ(Pairs(Defining("past(a, 1)", kTimed),
                  {"t,a\n0,1\n0.1,2\n0.3,3\n0.4,4\n0.5,5\n"}),
            "3>4");
}

TEST_F(Datasets, TheRateOfAnAngleGoesTheShortWayRound) {
  EXPECT_EQ(
      Pairs(Defining("rate(h)",
                     "column { name: 'h' formula: 'atan2(sin(a), cos(a))' }"),
            {"a\n2.5\n3\n3.5\n4.5\n"}),
      "0.5>0.5 0.5>1");
}

TEST_F(Datasets, RowsThatAreNotSelectedBreakNoChain) {
  EXPECT_EQ(Pairs("log { select { name: 'm' equals: ['gps', 'rtk'] } }",
                  {"m,x\ngps,1\nimu,9\nrtk,2\n"}),
            "1>2");
  EXPECT_EQ(
      Pairs(Defining("past(a, 1)", "log { select { name: 'm' equals: '0' } }"),
            {"m,a\n0.0,1\n1,9\n0,2\n1,9\n0,3\n"}),
      "1>2");
}

TEST_F(Datasets, StatesToEvaluateAreAllKeptButTakeNoPastFromAnotherSensor) {
  Load(Defining("rate(a)", "log { select { name: 'm' equals: '0' } }"),
       {"m,a\n0,1\n1,90\n0,3\n"});
  absl::StatusOr<ProblemRows> states =
      OpenStates(problem_, workspace_.Path("0.csv"), *notes_);
  ASSERT_OK(states);
  std::vector<double> values;
  while (*states->AppendNext(values)) continue;
  EXPECT_EQ(absl::StrJoin(values, " "), "nan nan 2");
}

TEST_F(Datasets, ATableOfMergedTopicsHoldsTheLatestValues) {
  const std::string sum = Defining("a + b", kTimed);
  EXPECT_EQ(Pairs(sum, {"t,a,b\n1,,10\n1.02,1,\n1.05,,20\n1.1,,30\n1.12,2,\n1."
                        "15,,40\n1.22,3,\n"}),
            "11>32 32>43");
  EXPECT_EQ(Pairs(absl::StrCat(kTimed, " input: 'u'"),
                  {"t,x,u\n0,,7\n0.1,1,\n0.2,2,\n0.3,3,\n0.4,4,\n"}),
            "1>2 2>3 3>4");
  // Here a row is not of another topic, but has lost its value.
  EXPECT_EQ(
      Pairs(kTimed,
            {"t,x,volts\n0,1,\n0.03,,12\n0.05,,\n0.1,2,\n0.13,,12\n0.2,3,\n"}),
      "2>3");
}

TEST_F(Datasets, ABadStampDoesNotKeepASilentTopicAlive) {
  // b comes at 10 Hz until 101 s, so it lasts until 101.5 s. a goes on.
  for (const char* stamp : {"100.2", "0", "3", "90000"}) {
    std::string table = "t,a,b\n";
    for (int i = 0; i < 50; ++i) {
      const double time = 100 + 0.1 * i;
      if (i <= 10)
        absl::StrAppend(&table, i == 2 ? stamp : absl::StrCat(time), ",,0\n");
      absl::StrAppend(&table, time + 0.05, ",", i, ",\n");
    }
    ASSERT_EQ(Load(Defining("a + b", kTimed), {table}), "");
    EXPECT_EQ(data_.next.maxCoeff(), 14) << stamp;
  }
}

TEST_F(Datasets, ATimeCanBeMadeOfTwoColumns) {
  EXPECT_EQ(
      Pairs(absl::StrCat(kTimed,
                         " column { name: 't' formula: 'sec + nsec / 1e9' }"),
            {"sec,nsec,x\n1700000000,900000000,1\n1700000001,0,2\n"}),
      "1>2");
}

TEST_F(Datasets, HeldOutDataKeepsTheRowsThatAreInNoTransition) {
  ASSERT_EQ(Load(absl::StrCat(kTimed, " state: 'v'"),
                 {"t,x,v\n0,1,\n0.1,2,0\n0.2,3,0\n0.3,4,\n0.4,5,0\n"}),
            "");
  EXPECT_TRUE(data_.episodes[0].strays.empty());
  const auto data =
      ReadHeldOut(problem_, {workspace_.Path("0.csv")}, {}, {}, *notes_);
  ASSERT_OK(data);
  const std::vector<Stray>& strays = data->episodes[0].strays;
  ASSERT_EQ(strays.size(), 2U);
  EXPECT_NEAR(strays[0].time, 0.3, 1e-9);
  EXPECT_EQ(strays[0].state[0], 4);
  EXPECT_TRUE(std::isnan(strays[0].state[1]));
  EXPECT_EQ(strays[1].state[0], 5);
}

TEST_F(Datasets, TrainingAndValidationShareNoRowOfALogThatIsCut) {
  EXPECT_EQ(Pairs("log { hold_out_from: 3 }", {"x\n0\n1\n2\n3\n4\n5\n"}),
            "0>1 1>2");
  const auto rest = ReadHeldOut(problem_, {workspace_.Path("0.csv")},
                                std::nullopt, 5, *notes_);
  ASSERT_OK(rest);
  ASSERT_EQ(rest->size(), 1);
  EXPECT_EQ(rest->state(0, 0), 3);
}

TEST_F(Datasets, ALogCannotApplyToAnArray) {
  const std::string array = test::WrittenLog("packed/unnamed.npz");
  EXPECT_HAS(Load(kTimed, {*ReadFile(array, 1 << 20)}), "cannot apply");
}

}  // namespace
}  // namespace reachmon::trainer
