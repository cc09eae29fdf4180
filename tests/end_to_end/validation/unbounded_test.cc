#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "tests/end_to_end/validation/fixture.h"
#include "trainer/core/base/random.h"

namespace reachmon::test {
namespace {

// Random walks, each until it leaves [-1, 1] or has taken `most_steps`.
std::string Walks(int count, int most_steps, uint64_t seed) {
  trainer::Rng rng(seed);
  std::string csv = "episode,x\n";
  for (int episode = 0; episode < count; ++episode) {
    double x = rng.Uniform(-1, 1);
    for (int step = 0; step <= most_steps; ++step) {
      absl::StrAppendFormat(&csv, "%d,%.6f\n", episode, x);
      if (std::abs(x) > 1) break;
      x += 0.05 + 0.2 * rng.Normal();
    }
  }
  return csv;
}

TEST_F(Validation, WithNoDeadlineFollowsEachPathToItsEnd) {
  workspace_.Write("p", R"(state: "x" kind: FIRST_HITTING unbounded: true
      safe { bound { name: "x" min: -1 } } target { bound { name: "x" min: 1 } })");
  workspace_.Write("train.csv", Walks(1000, 1000, 1));
  workspace_.Write("new.csv", Walks(1500, 1000, 2));
  workspace_.Write("cut.csv", Walks(300, 5, 3));
  workspace_.Write("table.csv", "x,x_next\n0,0.1\n");
  Succeed("reachmon train p train.csv -o model.pb --effort 0.1");

  const std::string scores =
      Succeed("reachmon validate model.pb new.csv --report report.html");
  // One step gives 0.05.
  EXPECT_GT(CsvNumbers(scores, "base_rate").at(0), 0.8);
  EXPECT_LT(CsvNumbers(scores, "calibration_error").at(0), 0.03);
  EXPECT_THAT(ExpectSoundReport(), testing::HasSubstr("no deadline"));
  EXPECT_LT(
      CsvNumbers(
          Succeed(
              "reachmon certify model.pb new.csv --risk 0.1 --confidence 0.9"),
          "threshold")
          .at(0),
      0.95);

  workspace_.Expect("reachmon validate model.pb cut.csv", 0,
                    "count as failures");
  workspace_.Expect(
      "reachmon certify model.pb cut.csv --risk 0.1 --confidence 0.9", 0,
      "count as failures");
  workspace_.Expect("reachmon validate model.pb table.csv", 1, "whole paths");
  workspace_.Expect("reachmon eval model.pb new.csv --steps 1", 2,
                    "leave out --steps");
}

}  // namespace
}  // namespace reachmon::test
