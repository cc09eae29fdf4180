// A folder such as 1/learned holds a model, its problem, some states, and what
// `reachmon eval --steps` answered for them when the format was released. It
// may hold a fence too.
#include <filesystem>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/message_differencer.h"
#include "tests/support/workspace.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/problem_columns.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/integrator.h"

namespace reachmon::test {
namespace {

namespace fs = std::filesystem;

constexpr int kNoDeadline = -1;  // In place of the steps.

std::string HeaderOf(const std::string& csv) {
  return csv.substr(0, csv.find('\n'));
}

// Another processor may round such a column differently.
bool IsRounded(absl::string_view column) {
  for (const char* start : {"probability", "lower", "clearance", "time_to_risk",
                            "brier", "log_loss", "calibration_error"}) {
    if (absl::StartsWith(column, start)) return true;
  }
  return false;
}

void ExpectColumns(const std::string& now, const std::string& released) {
  const std::string header = HeaderOf(now);
  for (const absl::string_view column : absl::StrSplit(header, ',')) {
    if (IsRounded(column)) {
      EXPECT_THAT(CsvNumbers(now, column),
                  testing::Pointwise(testing::NanSensitiveDoubleNear(1e-4),
                                     CsvNumbers(released, column)))
          << column;
    } else {
      EXPECT_EQ(CsvColumn(now, column), CsvColumn(released, column)) << column;
    }
  }
}

std::string ReadReleased(absl::string_view file) {
  return trainer::ReadFile(SourcePath(absl::StrCat("tests/released/", file)),
                           1 << 20)
      .value();
}

std::vector<std::string> ReleasedModels() {
  const fs::path root = SourcePath("tests/released");
  std::set<std::string> folders;
  for (const auto& entry : fs::recursive_directory_iterator(root)) {
    if (entry.path().filename() != "answers.csv") continue;
    folders.insert(entry.path().parent_path().lexically_relative(root));
  }
  return {folders.begin(), folders.end()};
}

class ReleasedModel : public testing::TestWithParam<std::string> {
 protected:
  static std::string Path(absl::string_view file) {
    return SourcePath(absl::StrCat("tests/released/", GetParam(), "/", file));
  }
  static std::string Read(absl::string_view file) {
    return ReadReleased(absl::StrCat(GetParam(), "/", file));
  }
};

INSTANTIATE_TEST_SUITE_P(Format, ReleasedModel,
                         testing::ValuesIn(ReleasedModels()),
                         [](const auto& folder) {
                           std::string name = folder.param;
                           std::replace(name.begin(), name.end(), '/', '_');
                           return name;
                         });

TEST_P(ReleasedModel, GivesTheAnswersThatItGaveThen) {
  const std::string released = Read("answers.csv");
  const std::vector<double> steps = CsvNumbers(released, "steps");
  const std::string options = absl::StrCat(
      absl::StrContains(HeaderOf(released), ",lower") ? " --lower" : "",
      absl::StrContains(released, ",clearance,") ? " --fence fence.*" : "");
  std::string answers;
  for (const int left : std::set<int>(steps.begin(), steps.end())) {
    const Outcome outcome = Workspace().Shell(absl::StrCat(
        "cd '", Path(""), "' && reachmon eval model.pb states.* ",
        left == kNoDeadline ? "" : absl::StrCat("--steps ", left), options));
    ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
    answers +=
        outcome.out.substr(answers.empty() ? 0 : outcome.out.find('\n') + 1);
  }
  ASSERT_EQ("steps," + HeaderOf(answers), HeaderOf(released));
  ExpectColumns(answers, released);
}

// A firmware may have given it exactly that much.
TEST_P(ReleasedModel, NeedsNoMoreStorageThanItDidThen) {
  size_t released = 0;
  ASSERT_TRUE(absl::SimpleAtoi(Read("storage_bytes.txt"), &released));
  EXPECT_LE(trainer::ReadModel(Path("model.pb")).value().storage_bytes(),
            released);
}

TEST_P(ReleasedModel, HasAProblemFileThatStillMeansTheSame) {
  const auto problem = trainer::ReadProblem(Path("problem.textproto"));
  ASSERT_OK(problem);
  EXPECT_TRUE(google::protobuf::util::MessageDifferencer::Equals(
      *problem,
      trainer::ReadModel(Path("model.pb")).value().proto().problem()));
}

void ExpectReplay(const std::string& folder, absl::string_view arguments,
                  absl::string_view file) {
  SCOPED_TRACE(file);
  const Outcome outcome = Workspace().Expect(
      absl::StrCat("cd '", SourcePath("tests/released/" + folder),
                   "' && reachmon ", arguments));
  const std::string released = ReadReleased(absl::StrCat(folder, "/", file));
  ASSERT_EQ(HeaderOf(outcome.out), HeaderOf(released));
  ExpectColumns(outcome.out, released);
}

// Each line of commands.txt has the file of the output, and then the arguments
// that follow `start`.
void ExpectReplays(const std::string& folder, absl::string_view start) {
  const std::string commands = ReadReleased(folder + "/commands.txt");
  for (const absl::string_view line :
       absl::StrSplit(commands, '\n', absl::SkipEmpty())) {
    const size_t space = line.find(' ');
    ExpectReplay(folder, absl::StrCat(start, line.substr(space)),
                 line.substr(0, space));
  }
}

TEST(FormatVersionThree, ItsCommandsStillPrintWhatTheyDid) {
  ExpectReplays("3/replays", "");
}

TEST(FormatVersionTwo, ItsGuardStillDoesWhatItDid) {
  ExpectReplay("2/from_a_log", "watch model.pb states.csv", "watched.csv");
  ExpectReplays("2/replays", "watch");
}

TEST(FormatVersionTwo, ItsFormulasKeepTheirValues) {
  const std::string folder = SourcePath("tests/released/2/formulas/");
  const auto problem = trainer::ReadProblem(folder + "problem.textproto");
  trainer::Reporter quiet;
  auto rows = trainer::OpenStates(*problem, folder + "states.csv", quiet);
  ASSERT_OK(rows);
  std::vector<std::vector<double>> columns(problem->state_size());
  while (rows->Next().value()) {
    for (size_t j = 0; j < columns.size(); ++j)
      columns[j].push_back(rows->values()[j]);
  }
  const std::string released = ReadReleased("2/formulas/values.csv");
  for (int j = 0; j < problem->state_size(); ++j) {
    EXPECT_THAT(columns[j],
                testing::Pointwise(testing::NanSensitiveDoubleNear(1e-13),
                                   CsvNumbers(released, problem->state(j))))
        << problem->state(j);
  }
}

TEST(FormatVersionOne, ItsModelsStillAnswer) {
  using trainer::PlanarTruth;
  const std::pair<std::string, PlanarTruth> models[] = {
      {"integrator", PlanarTruth(trainer::GaussianIntegrator())},
      {"controlled_integrator", PlanarTruth(trainer::ControlledIntegrator())}};
  for (const auto& [name, truth] : models) {
    const Outcome outcome = Workspace().Shell(
        "printf 'x1,x2\\n-0.7,0.1\\n' | reachmon eval '" +
        SourcePath("tests/released/1/" + name + ".pb") + "' -");
    EXPECT_THAT(CsvNumbers(outcome.out, "probability"),
                testing::ElementsAre(testing::DoubleNear(
                    truth.Probability({-0.7, 0.1}, 4), 0.05)))
        << outcome.err;
  }
}

TEST(FormatVersionOne, ItsProblemsStillOpen) {
  EXPECT_OK(trainer::ReadProblem(
      SourcePath("tests/released/1/rendezvous.textproto")));
}

}  // namespace
}  // namespace reachmon::test
