#include "absl/strings/str_cat.h"
#include "tests/support/expect_has.h"
#include "tests/support/workspace.h"

namespace reachmon::test {
namespace {

TEST(Convert, SummarisesEachColumn) {
  const Workspace workspace;
  workspace.Write(
      "log.csv", "time_ms,z [m],mode\n100,1,up\n200,,up\n300,-2,\n400,,down\n");
  EXPECT_EQ(workspace.Shell("reachmon convert log.csv --summary").out,
            "column,rows,rate_hz,min,max,unit,missing_share,first_word\n"
            "time_ms,4,10,100,400,,0,\nz "
            "[m],4,5,-2,1,m,0.5,\nmode,4,6.667,,,,0.25,up\n");
  EXPECT_HAS(
      workspace
          .Shell("reachmon convert --summary " + WrittenLog("mcap/zstd.mcap"))
          .out,
      "\n/probe.x,6,1,0,1.25,,0,\n");
}

TEST(Convert, TextThatASpreadsheetWouldRunStaysText) {
  const Workspace workspace;
  workspace.Write("log.csv", "x,@note\n-1,=SUM(A1)\n2,+cmd|x\n3,\"a;=1\"\n");
  EXPECT_EQ(workspace.Shell("reachmon convert log.csv --columns x,@note").out,
            "x,'@note\n-1,'=SUM(A1)\n2,'+cmd|x\n3,\"a;=1\"\n");
}

constexpr char kSimulate[] = "reachmon simulate integrator --samples 2 -o ";

TEST(Output, ADescriptorIsWrittenThrough) {
  const Workspace workspace;
  workspace.Write("file", "kept\n");
  ASSERT_EQ(workspace
                .Shell(absl::StrCat(kSimulate, "plain && ", kSimulate,
                                    "/dev/stdout >>file && ", kSimulate,
                                    "/dev/fd/3 3>>file"))
                .exit_code,
            0);
  EXPECT_EQ(workspace.Read("file"),
            "kept\n" + workspace.Read("plain") + workspace.Read("plain"));
}

TEST(Output, ADanglingLinkIsFollowedAndAReadOnlyFileIsKept) {
  const Workspace workspace;
  ASSERT_EQ(workspace
                .Shell(absl::StrCat("mkdir d && ln -s ../target d/link && ",
                                    kSimulate, "d/link && test -L d/link"))
                .exit_code,
            0);
  EXPECT_HAS(workspace.Read("target"), "x1_next");
  workspace.Write("target", "kept");
  EXPECT_HAS(
      workspace.Shell(absl::StrCat("chmod a-w target && ", kSimulate, "d/link"))
          .err,
      "Permission denied");
  EXPECT_EQ(workspace.Read("target"), "kept");
}

}  // namespace
}  // namespace reachmon::test
