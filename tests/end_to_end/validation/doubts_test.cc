// The commands that tell when the number is wrong.
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "tests/end_to_end/validation/fixture.h"
#include "trainer/core/base/random.h"

namespace reachmon::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Doubts : public Validation {
 protected:
  // Episodes of x' = pull x + 0.25 noise, at 10 Hz, with a push from step 50
  // on.
  void WriteLog(const char* name, int episodes, uint64_t seed, double push = 0,
                double pull = 0.8, double scale = 1) {
    trainer::Rng rng(seed);
    std::string log = "episode,t,x\n";
    for (int e = 0; e < episodes; ++e) {
      double x = 0;
      for (int step = 0; step < 100; ++step) {
        absl::StrAppendFormat(&log, "e%d,%.1f,%.5f\n", e, 0.1 * step,
                              scale * x);
        x = pull * x + 0.25 * rng.Normal() + (step >= 50 ? push : 0);
      }
    }
    workspace_.Write(name, log);
  }

  // Gives what training said.
  std::string Train(const char* more = "", double limit = 1) {
    workspace_.Write(
        "problem",
        absl::StrFormat(
            "state: 'x' kind: STAY_SAFE horizon: 3 safe { bound { name: 'x' "
            "min: -%1$g max: %1$g } } log { time: 't' step_seconds: 0.1 } %2$s",
            limit, more));
    return Succeed(
        "reachmon train problem train.csv -o model.pb --effort 0.2 2>&1");
  }
};

TEST_F(Doubts, WatchFindsDriftAndEvalGivesTheLowerBound) {
  WriteLog("train.csv", 30, 1);
  EXPECT_THAT(Train(), testing::Not(HasSubstr("warning")));
  WriteLog("pushed.csv", 2, 2, /*push=*/0.6);
  const std::string watched = Succeed("reachmon watch model.pb pushed.csv");
  const std::vector<double> drift = CsvNumbers(watched, "drift");
  ASSERT_EQ(drift.size(), 200u);
  for (const int first : {0, 100}) {
    EXPECT_THAT(absl::MakeSpan(drift).subspan(first, 50), Each(0));
    EXPECT_EQ(drift[first + 70], 1);
    EXPECT_EQ(CsvNumbers(watched, "fallback")[first + 70], 1);
  }

  // A row twice, a missing state, a gap, and then samples between steps.
  workspace_.Write(
      "odd.csv",
      "t,x\n0,0\n0,0\n0.1,\n0.2,0\n0.6,0\n0.65,0\n0.7,0\n0.8,0.99\n");
  const std::string odd =
      Succeed("reachmon watch model.pb odd.csv --threshold 0.8 --hold 0");
  EXPECT_THAT(CsvNumbers(odd, "row"), ElementsAre(1, 3, 4, 5, 7, 8));
  EXPECT_EQ(CsvColumn(odd, "status")[1], "invalid_state");
  EXPECT_THAT(CsvNumbers(odd, "late"), ElementsAre(0, 0, 0, 1, 0, 0));
  EXPECT_THAT(CsvNumbers(odd, "fallback"), ElementsAre(0, 1, 0, 1, 0, 1));
  workspace_.Write("table.csv", "x,x_next\n0,0\n");
  workspace_.Expect("reachmon watch model.pb table.csv", 1, "give logs");

  const std::string bounded =
      Succeed("printf 'x\\n0.8\\n2\\n' | reachmon eval model.pb - --lower");
  EXPECT_THAT(bounded, testing::StartsWith("probability,status,lower\n"));
  const double probability = CsvNumbers(bounded, "probability")[0];
  EXPECT_THAT(CsvNumbers(bounded, "lower"),
              ElementsAre(testing::AllOf(testing::Lt(probability),
                                         testing::Gt(probability - 0.2)),
                          0));

  Succeed("reachmon validate model.pb pushed.csv --report report.html");
  EXPECT_THAT(ExpectSoundReport(),
              testing::ContainsRegex("with drift\t[0-9.]+%\t2 of 2"));
}

TEST_F(Doubts, AViolationCountsThoughItsRowIsInNoTransition) {
  WriteLog("train.csv", 30, 1);
  Train();
  // The time and the state of a last row, after a calm flight to 0.2 s.
  for (const auto& [ending, violates] : {std::pair("0.3,2", true),
                                         {"0.9,2", true},
                                         {",2", true},
                                         {"0.1,2", true},
                                         {"0.9,0.5", false},
                                         {"0.3,", false}}) {
    std::string log = "episode,t,x\n";
    for (int e = 0; e < 9; ++e) {
      for (const char* time : {"0", "0.1", "0.2"})
        absl::StrAppend(&log, e, ",", time, ",", 0.01 * e, "\n");
      absl::StrAppend(&log, e, ",", ending, "\n");
    }
    workspace_.Write("new.csv", log);
    const std::string row =
        Succeed("reachmon certify model.pb new.csv --per-episode --risk 0.1");
    EXPECT_EQ(CsvNumbers(row, "violating")[0], violates ? 9 : 0) << ending;
    EXPECT_EQ(CsvNumbers(row, "threshold")[0] > 0.9, violates) << ending;
  }
}

TEST_F(Doubts, AFewEpisodesCertifyWarnings) {
  WriteLog("train.csv", 30, 1);
  Train();
  WriteLog("new.csv", 12, 2);
  const std::string line =
      "reachmon certify model.pb new.csv --per-episode --risk 0.1";
  const std::string row = Succeed(line + " -o certified.pb");
  EXPECT_LT(CsvNumbers(row, "threshold")[0], 1);
  EXPECT_EQ(CsvNumbers(row, "unwarned")[0], 0);
  const std::string earlier = Succeed(line + " --warning 3");
  EXPECT_GT(CsvNumbers(earlier, "alarm_share")[0],
            CsvNumbers(row, "alarm_share")[0]);
  EXPECT_THAT(Succeed("reachmon inspect certified.pb"),
              HasSubstr("risk 0.1 for each episode"));
  EXPECT_THAT(Succeed("reachmon watch certified.pb new.csv"),
              HasSubstr(",ok,"));

  EXPECT_EQ(CsvColumn(Succeed(line + " --confidence 0.95"), "threshold")[0],
            "inf");
  workspace_.Expect(line + " --confidence 0.95", 0,
                    "needs 29 independent episodes");
  workspace_.Expect(
      "reachmon certify model.pb train.csv --per-episode --risk 0.1", 1,
      "trained on");
  workspace_.Expect("reachmon certify model.pb new.csv --risk 0.1", 2,
                    "--confidence is required");
  workspace_.Expect(
      "reachmon certify model.pb new.csv --risk 0.1 --confidence 0.9 --warning "
      "2",
      2, "needs --per-episode");
}

TEST_F(Doubts, TrainingWarnsOfNoSkillConstantOutcomesAndDegrees) {
  WriteLog("train.csv", 10, 1, 0, /*pull=*/0, /*scale=*/3);
  EXPECT_THAT(Train(), HasSubstr("no better than the base rate"));
  WriteLog("train.csv", 10, 1);
  EXPECT_THAT(Train("", /*limit=*/50), HasSubstr("never vary"));
  WriteLog("train.csv", 10, 1, 0, 0.8, /*scale=*/57.3);
  EXPECT_THAT(Train("angle: 'x'"), HasSubstr("looks like degrees"));
}

}  // namespace
}  // namespace reachmon::test
