#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tests/support/expect_has.h"
#include "tests/support/workspace.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

using test::CsvColumn;
using test::CsvNumbers;
using test::Outcome;

std::string Cells(const Outcome& outcome, absl::string_view name) {
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  return absl::StrJoin(CsvColumn(outcome.out, name), " ");
}

// With h steps left, p = 1/2 + cos(2 pi (x - origin)) / (4 h). It is safe
// within 2 of the origin, and in support within 1.
schema::Model CosineModel(int origin = 0, absl::string_view options = "") {
  schema::Model model = *StartModel(*ParseProblem(
      absl::StrCat("state: 'x' kind: STAY_SAFE horizon: 2 safe { bound { name: "
                   "'x' min: ",
                   origin - 2, " max: ", origin + 2, " } } ", options),
      "problem"));
  model.set_features(1);
  model.add_origin(static_cast<float>(origin));
  model.add_frequencies(1);
  model.add_phases(0);
  for (const float weight : {0.25F, 0.125F}) {
    model.add_coefficients(weight);
    model.add_intercepts(0.5);
  }
  model.set_link(schema::CLAMPED);
  model.mutable_support()->add_lower(-1);
  model.mutable_support()->add_upper(1);
  return model;
}

class Eval : public testing::Test {
 protected:
  Outcome Run(absl::string_view states, absl::string_view flags = "",
              const schema::Model& model = CosineModel()) {
    workspace_.Write("model.pb", SealModel(model));
    workspace_.Write("states.csv", states);
    return workspace_.Shell(
        absl::StrCat("cat states.csv | reachmon eval model.pb - ", flags));
  }

  static void ExpectNear(const Outcome& outcome, absl::string_view name,
                         const std::vector<double>& expected,
                         double tolerance = 1e-4) {
    const std::vector<double> values = CsvNumbers(outcome.out, name);
    ASSERT_EQ(values.size(), expected.size()) << outcome.err;
    for (size_t i = 0; i < values.size(); ++i)
      EXPECT_NEAR(values[i], expected[i], tolerance) << name;
  }

  test::Workspace workspace_;
};

TEST_F(Eval, PrintsOneRowForEachRowWhateverTheLogOptions) {
  const Outcome outcome =
      Run("t,x\n5,0\n5,0.5\n1,3\n2,\n,\n3,-inf\n4,1.5\n", "",
          CosineModel(0,
                      "log { time: 't' step_seconds: 7 keep { bound { name: "
                      "'z' min: 1 } } }"));
  EXPECT_EQ(
      Cells(outcome, "status"),
      "ok ok unsafe invalid_state invalid_state invalid_state out_of_support");
  ExpectNear(outcome, "probability", {0.625, 0.375, 0, 0, 0, 0, 0.375});
  EXPECT_EQ(Run("x\n").out, "probability,status\n");
}

TEST_F(Eval, StepsAndProfilePickTheHorizon) {
  ExpectNear(Run("x\n0\n", "--steps 1"), "probability", {0.75});
  ExpectNear(Run("x\n0\n", "--steps 0"), "probability", {1});
  const Outcome profile = Run("x\n0\n0.5\n", "--profile");
  ExpectNear(profile, "probability_1", {0.75, 0.25});
  ExpectNear(profile, "probability_2", {0.625, 0.375});
  EXPECT_EQ(Run("x\n0\n", "--steps 3").exit_code, 2);
  EXPECT_EQ(Run("x\n0\n", "--joint --profile").exit_code, 2);
}

TEST_F(Eval, KeepsDoublePrecisionFarFromZero) {
  ExpectNear(Run("x\n16000000.5\n", "", CosineModel(16'000'000)), "probability",
             {0.375});
}

TEST_F(Eval, ShowsWhatACertificateAccepts) {
  schema::Model model = CosineModel();
  model.mutable_certificate()->set_threshold(0.6F);
  model.mutable_certificate()->set_steps(2);
  EXPECT_EQ(Cells(Run("x\n0\n0.5\n2\n", "", model), "accepted"), "1 0 0");
  const Outcome other = Run("x\n0\n", "--steps 1", model);
  EXPECT_EQ(Cells(other, "accepted"), "0");
  EXPECT_HAS(other.err, "holds for 2 steps");
}

TEST_F(Eval, ShowsTheBestInput) {
  // The feature is cos(2 pi (x + u)).
  schema::Model model = CosineModel(0,
                                    "input: 'u' policy { best_of { candidate { "
                                    "value: 0 } candidate { value: 0.5 } } }");
  model.set_inputs(1);
  model.add_origin(0);
  model.add_frequencies(1);
  model.add_candidates(0);
  model.add_candidates(0.5);
  model.mutable_support()->add_lower(-1);
  model.mutable_support()->add_upper(1);
  const Outcome outcome = Run("x\n0\n0.5\nnan\n", "", model);
  EXPECT_EQ(Cells(outcome, "u"), "0 0.5 nan");
  ExpectNear(outcome, "probability", {0.625, 0.625, 0});
}

TEST_F(Eval, JointDoesNotUnderflow) {
  constexpr int kRows = 170'000;
  std::string states = "x\n";
  for (int i = 0; i < kRows; ++i) states += i == 123'456 ? "0.5\n" : "0\n";
  const Outcome outcome = Run(states, "--joint");
  ExpectNear(outcome, "log10_probability",
             {(kRows - 1) * std::log10(0.625) + std::log10(0.375)}, 1);
  ExpectNear(outcome, "expected_failures", {(kRows - 1) * 0.375 + 0.625}, 1);
  EXPECT_EQ(Cells(outcome, "weakest_row"), "123456");
  EXPECT_EQ(Cells(outcome, "status"), "ok");
}

TEST_F(Eval, JointOwnsUpToDoubtfulRows) {
  const Outcome far = Run("x\n0\n2\n", "--joint");
  EXPECT_EQ(Cells(far, "status"), "out_of_support");
  EXPECT_EQ(Cells(far, "out_of_support_rows"), "1");
  EXPECT_HAS(far.err, "warning");
  const Outcome invalid = Run("x\n0\nnan\n", "--joint");
  EXPECT_EQ(Cells(invalid, "log10_probability"), "-inf");
  EXPECT_EQ(Cells(invalid, "invalid_rows"), "1");
  EXPECT_EQ(Run("x\n", "--joint").exit_code, 1);
}

TEST_F(Eval, ABadFileOrAFullDiskFails) {
  const Outcome bad = Run("x\n0\nabc\n");
  EXPECT_EQ(bad.exit_code, 1);
  EXPECT_EQ(bad.out, "");
  EXPECT_HAS(bad.err, "standard input: line 3");
  EXPECT_EQ(Run("x\n0\n", ">/dev/full").exit_code, 1);
}

TEST(Convert, ListsColumnsOrPrintsThemAsRead) {
  const test::Workspace workspace;
  workspace.Write(
      "log.csv",
      "Flight\nmode;Z [m];t\n\"a,b\";0,5;1700000000000\nc;;1700000000050\n");
  EXPECT_EQ(workspace.Shell("reachmon convert log.csv").out,
            "column\nmode\nZ [m]\nt\n");
  EXPECT_EQ(workspace.Shell("reachmon convert log.csv --columns t,z,mode").out,
            "t,z,mode\n1700000000000,0.5,\"a,b\"\n1700000000050,nan,c\n");
  EXPECT_EQ(
      workspace.Shell("reachmon convert log.csv --columns t,,z").exit_code, 2);
  EXPECT_EQ(
      workspace
          .Shell("printf 'x\\n1\\n(2)\\n3\\n' | reachmon convert - --columns x")
          .exit_code,
      1);
}

TEST(Convert, AgreesWithPyulogOnHardwareLogs) {
  const std::string folder = test::SharedData("ulog");
  if (folder.empty()) GTEST_SKIP() << "no reference logs";
  const std::string expected = *ReadFile(folder + "/expected.csv", 1 << 20);
  const std::vector<std::string> fields = CsvColumn(expected, "field");
  ASSERT_FALSE(fields.empty());
  for (size_t i = 0; i < fields.size(); ++i) {
    const Outcome outcome = test::Workspace().Shell(absl::StrCat(
        "cat '", folder, "/", CsvColumn(expected, "file")[i],
        "' | reachmon convert - --columns 'timestamp,", fields[i], "'"));
    const std::vector<double> times = CsvNumbers(outcome.out, "timestamp");
    const std::vector<double> values = CsvNumbers(outcome.out, fields[i]);
    ASSERT_EQ(values.size(), CsvNumbers(expected, "rows")[i]);
    EXPECT_EQ(times.front(), CsvNumbers(expected, "first_timestamp_us")[i]);
    EXPECT_EQ(times.back(), CsvNumbers(expected, "last_timestamp_us")[i]);
    EXPECT_NEAR(values.front(), CsvNumbers(expected, "first_value")[i], 1e-8);
    EXPECT_NEAR(values.back(), CsvNumbers(expected, "last_value")[i], 1e-8);
  }
}

class InterruptedTraining : public testing::Test {
 protected:
  void SetUp() override {
    workspace_.Write("model.pb", "the old model");
    ASSERT_EQ(
        workspace_
            .Shell("reachmon simulate integrator --samples 300 -o data.csv "
                   "--problem problem && mkfifo pipe")
            .exit_code,
        0);
    files_ = workspace_.List();
  }
  void TearDown() override {
    EXPECT_EQ(workspace_.Read("model.pb"), "the old model");
    EXPECT_EQ(workspace_.List(), files_);
  }

  test::Workspace workspace_;
  std::vector<std::string> files_;
};

TEST_F(InterruptedTraining, AFullDiskLeavesTheOldModel) {
  // The limit of 1 KiB would also stop messages to a file, but not to a pipe.
  const Outcome outcome = workspace_.Shell(
      "set -o pipefail; (ulimit -f 1; reachmon train problem data.csv -o "
      "model.pb "
      "--method rff --features 200) 2>&1 | cat");
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_HAS(outcome.out, "error: ");
  EXPECT_HAS(outcome.out, "model.pb");
  EXPECT_EQ(
      workspace_
          .Shell("reachmon train problem data.csv -o /dev/full --method rff "
                 "--features 200")
          .exit_code,
      1);
}

TEST_F(InterruptedTraining, CtrlCLeavesTheOldModel) {
  // Opening the pipe waits for the trainer, and holding it keeps that running.
  const Outcome outcome = workspace_.Shell(
      "env --default-signal=INT reachmon train problem data.csv pipe -o "
      "model.pb & "
      "exec 3>pipe; kill -INT $!; wait $!");
  EXPECT_EQ(outcome.exit_code, 130);
}

}  // namespace
}  // namespace reachmon::trainer
