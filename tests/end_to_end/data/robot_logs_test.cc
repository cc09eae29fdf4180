#include <numeric>

#include "absl/strings/str_cat.h"
#include "tests/support/expect_has.h"
#include "tests/support/workspace.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"

namespace reachmon::test {
namespace {

TEST(RobotLogs, TheExampleProblemsOpen) {
  for (const char* name : {"husky", "plane"}) {
    EXPECT_OK(trainer::ReadProblem(
        SourcePath(absl::StrCat("examples/logs/", name, ".textproto"))));
  }
}

TEST(RobotLogs, AgreeWithRosbagsAndPymavlink) {
  for (const char* kind : {"ros", "ardupilot"}) {
    const std::string folder = SharedData(kind);
    if (folder.empty()) GTEST_SKIP() << "no reference logs";
    const std::string expected =
        *trainer::ReadFile(folder + "/expected.csv", 1 << 20);
    const std::vector<std::string> columns = CsvColumn(expected, "column");
    ASSERT_FALSE(columns.empty());
    for (size_t i = 0; i < columns.size(); ++i) {
      const Outcome outcome = Workspace().Shell(absl::StrCat(
          "reachmon convert '", folder, "/", CsvColumn(expected, "file")[i],
          "' --columns '", columns[i], "'"));
      const std::vector<double> values = CsvNumbers(outcome.out, columns[i]);
      ASSERT_EQ(values.size(), CsvNumbers(expected, "rows")[i]) << columns[i];
      for (const auto& [name, value] :
           {std::pair("first", values.front()),
            std::pair("last", values.back()),
            std::pair("sum",
                      std::accumulate(values.begin(), values.end(), 0.0))}) {
        EXPECT_NEAR(value, CsvNumbers(expected, name)[i],
                    1e-10 * std::abs(value))
            << columns[i];
      }
    }
  }
}

TEST(RobotLogs, OneProblemFileTrainsValidatesAndReportsOnABag) {
  const std::string bag = SharedData("ros/husky.bag");
  if (bag.empty()) GTEST_SKIP() << "no reference logs";
  const Workspace workspace;
  const Outcome outcome = workspace.Shell(absl::StrCat(
      "reachmon train ", SourcePath("examples/logs/husky.textproto"), " ", bag,
      " -o model.pb && reachmon validate model.pb ", bag,
      " --report report.html"));
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  // The bag has 3952 rows at 10 Hz, of which training takes 270 s.
  EXPECT_HAS(outcome.err, "Used 2695 of 3952 rows");
  EXPECT_HAS(outcome.err, "Used 1253 of 3952 rows");
  EXPECT_EQ(CsvNumbers(outcome.out, "brier").size(), 5);
  EXPECT_HAS(workspace.Read("report.html"), "yaw_rate");
}

TEST(RobotLogs, FormulasGoWithTheModelAndStayText) {
  const Workspace workspace;
  const Outcome outcome = workspace.Shell(R"sh(set -e
    awk 'BEGIN { print "*/ #error ??/"; for (i = 0; i < 200; ++i) print sin(i) }' >log.csv
    iconv -t UTF-16 >problem <<'END'
      state: "x" kind: STAY_SAFE horizon: 1 safe { bound { name: "x" max: 1 } }
      column { name: "x" formula: "2 * `*/ #error ??/`" }
END
    reachmon train problem log.csv --method rff --features 8 -o model.pb >&2
    reachmon export model.pb -o model.h
    reachmon export model.pb --standalone --name alone -o .
    cc -std=c99 -Wall -Werror -fsyntax-only -xc alone.h model.h
    reachmon inspect model.pb
    printf 'x\n1.5\n' | reachmon eval model.pb -
    printf '*/ #error ??/\n0.75\n' | reachmon eval model.pb - | tail -n 1)sh");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_HAS(outcome.out, "column: x = 2 * `*/ #error ?\?/`\n");
  EXPECT_HAS(outcome.out, "0,unsafe\n0,unsafe\n");
  for (const char* header : {"model.h", "alone.h"})
    EXPECT_HAS(workspace.Read(header), "x = 2 * `* / #error ? ? /`");
}

}  // namespace
}  // namespace reachmon::test
