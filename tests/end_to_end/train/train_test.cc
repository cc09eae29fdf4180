#include "gmock/gmock.h"
#include "tests/support/workspace.h"

namespace reachmon::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class TrainCommand : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(Shell("reachmon simulate integrator -o d.csv --problem p.txt")
                  .exit_code,
              0);
  }
  Outcome Shell(const std::string& line) const {
    return workspace_.Shell(line);
  }

  Workspace workspace_;
};

TEST_F(TrainCommand, BothMethodsWriteAModelThatEvalAnswersFrom) {
  workspace_.Write("s.csv", "x1,x2\n0,0\n-0.6,0.4\n0.95,0.95\n2,0\n");
  for (const std::string method : {"learned", "rff --features 300"}) {
    const Outcome trained =
        Shell("reachmon train p.txt d.csv -o m.pb --method " + method);
    ASSERT_EQ(trained.exit_code, 0) << trained.err;
    EXPECT_EQ(trained.out, "");
    EXPECT_THAT(trained.err, HasSubstr("held-out"));
    const std::string table = Shell("reachmon eval m.pb s.csv").out;
    EXPECT_THAT(CsvColumn(table, "status"),
                ElementsAre("reached", "ok", "ok", "unsafe"));
    EXPECT_THAT(CsvNumbers(table, "probability"),
                ElementsAre(1, testing::Gt(0.6), testing::Lt(0.1), 0));
  }
}

TEST_F(TrainCommand, BadInputNamesItsCauseAndLeavesTheOldModel) {
  const struct {
    std::string line;
    int exit_code;
    std::string cause;
  } faults[] = {
      {"reachmon train p.txt d.csv -o m.pb --features 0", 2, "--features"},
      {"reachmon train p.txt d.csv -o m.pb --sigma 0.1", 2, "--method rff"},
      {"reachmon train p.txt d.csv -o m.pb --seed -1", 2, "--seed"},
      {"reachmon train none.txt d.csv -o m.pb", 1, "none.txt: cannot read"},
      {"reachmon train d.csv p.txt -o m.pb", 1, "d.csv:1:"},
      {"reachmon train p.txt d.csv -o d.csv", 1, "also an input"},
      {"reachmon train p.txt d.csv -o no/m.pb", 1, "cannot write"},
      {"head -6 d.csv | reachmon train p.txt - -o m.pb", 1, "too little data"},
      {"cut -d, -f1-3 d.csv | reachmon train p.txt - -o m.pb", 1, "x2_next"},
      {"sed '2,$s/^[^,]*/1e38/' d.csv | reachmon train p.txt - -o m.pb", 1,
       "too large"},
      {"reachmon train <(sed 's/min: -1 max: 1/min: 7 max: 8/' p.txt) d.csv -o "
       "m.pb",
       1, "no transition starts inside the safe set"}};
  workspace_.Write("m.pb", "old");
  for (const auto& fault : faults) {
    const Outcome outcome = Shell(fault.line);
    EXPECT_EQ(outcome.exit_code, fault.exit_code) << fault.line;
    EXPECT_THAT(outcome.err, HasSubstr(fault.cause));
    EXPECT_EQ(workspace_.Read("m.pb"), "old");
    EXPECT_THAT(workspace_.List(), ElementsAre("d.csv", "m.pb", "p.txt"));
  }
}

TEST_F(TrainCommand, WarnsOfATargetThatNoSampleReachesAndCallsNothingSafe) {
  const Outcome outcome = Shell(
      "reachmon train <(sed 's/min: -0.5 max: 0.5/min: 7 max: 8/' p.txt) d.csv "
      "-o m.pb && "
      "reachmon eval m.pb d.csv");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("no sample ever reaches the target"));
  EXPECT_THAT(CsvNumbers(outcome.out, "probability"),
              testing::Each(testing::Lt(1e-3)));
}

#ifdef __x86_64__
TEST_F(TrainCommand, RunsOnAnEmulatedProcessorWithoutVectorExtensions) {
  const Outcome outcome = Shell(
      "old() { qemu-x86_64 -cpu qemu64 \"$(command -v reachmon)\" \"$@\"; }\n"
      "head -300 d.csv | old train p.txt - -o m.pb --features 16 --effort 0.01 "
      "&&\n"
      "printf 'x1,x2\\n-0.6,0.4\\n' | old eval m.pb -");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(CsvNumbers(outcome.out, "probability"),
              ElementsAre(testing::Gt(0.6)));
}
#endif

}  // namespace
}  // namespace reachmon::test
