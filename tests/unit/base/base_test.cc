#include <sys/stat.h>

#include <atomic>
#include <vector>

#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/text.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(ParallelFor, RunsEachPieceOnceEvenWhenNested) {
  SetThreadCount(3);
  std::vector<int> runs(400);
  ParallelFor(20, [&](std::ptrdiff_t i) {
    ParallelFor(20, [&](std::ptrdiff_t j) { ++runs[20 * i + j]; });
  });
  EXPECT_THAT(runs, Each(1));
}

TEST(ParallelFor, HandsAWorkersExceptionToTheCaller) {
  SetThreadCount(2);
  EXPECT_THROW(ParallelFor(8, [](std::ptrdiff_t) { throw std::bad_alloc(); }),
               std::bad_alloc);
}

TEST(OutputFile, LeavesTheOldFileAloneUntilCommitted) {
  const test::Workspace workspace;
  const std::string path = workspace.Write("model", "old");
  {
    auto file = OutputFile::Create(path);
    ASSERT_OK(file);
    ASSERT_OK(file->Write("new"));
  }
  EXPECT_EQ(workspace.Read("model"), "old");
  EXPECT_THAT(workspace.List(), ElementsAre("model"));
  ASSERT_OK(WriteFile(path, "new"));
  EXPECT_EQ(workspace.Read("model"), "new");
}

TEST(OutputFile, NamesThePathThatItCannotWrite) {
  const test::Workspace workspace;
  EXPECT_THAT(WriteFile(workspace.Path("no/folder"), "x").ToString(),
              HasSubstr("no/folder: cannot write: No such file"));
}

TEST(ReadFile, RefusesAFileOverTheLimit) {
  const test::Workspace workspace;
  const std::string path = workspace.Write("big", "12345");
  EXPECT_OK(ReadFile(path, 5));
  EXPECT_THAT(ReadFile(path, 4).status().ToString(), HasSubstr("limit of 4"));
}

TEST(Text, SuggestsOnlyACloseName) {
  const std::vector<std::string> known = {"altitude", "roll"};
  EXPECT_EQ(Suggestion("Atlitude", known), "; did you mean \"altitude\"?");
  EXPECT_EQ(Suggestion("speed", known), "");
}

TEST(Text, KeepsUsersTextAsText) {
  EXPECT_EQ(CsvCell("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(Printable("a\n\033[2J"), "a\\x0a\\x1b[2J");
}

}  // namespace
}  // namespace reachmon::trainer
