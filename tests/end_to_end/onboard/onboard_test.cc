// `inspect` and `export`, as a firmware engineer uses them.
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tests/support/random_model.h"
#include "tests/support/workspace.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::test {
namespace {

using absl::StrContains;

class Onboard : public testing::Test {
 protected:
  Onboard() : model_(RandomModel({2, 20, 3})) {
    model_.mutable_problem()->add_state("a\"};\n#error injected\n*/ ?\?/\\");
    model_.mutable_problem()->add_state("$name\x1b[2J");
    workspace_.Write("model.pb", trainer::SealModel(model_));
  }

  // Checks the syntax of `code`, which follows the exported header.
  Outcome Compile(const std::string& compiler, const std::string& code) const {
    workspace_.Write("code", "#include \"model.h\"\n" + code);
    return workspace_.Shell(absl::StrCat(
        "reachmon export model.pb -o model.h --name lane && ", compiler,
        " -Wall -Wextra -Wpedantic -Werror -fsyntax-only '-I",
        SourcePath("runtime/include"), "' code"));
  }

  schema::Model model_;
  Workspace workspace_;
};

TEST_F(Onboard,
       TheHeaderCompilesWithHostileNamesAndHasTheRamThatInspectStates) {
  const std::string report = workspace_.Shell("reachmon inspect model.pb").out;
  EXPECT_FALSE(StrContains(report, "\x1b") || StrContains(report, "\n#error"));
  EXPECT_TRUE(StrContains(report, "\ninstruction bound: "));
  const int ram = std::stoi(report.substr(report.find("\nRAM: ") + 6));

  const Outcome cxx = Compile(
      "c++ -std=c++17 -xc++",
      absl::StrCat(
          "#include <string_view>\nstatic_assert(sizeof(lane_model::Monitor) "
          "== ",
          ram, ");\n",
          R"(static_assert(std::string_view(lane_model::kStateNames[1]) == "$name\033[2J");
         reachmon::Monitor<2, 32, 4> roomy;
         auto status = roomy.Load(lane_model::kModel);)"));
  EXPECT_EQ(cxx.exit_code, 0) << cxx.err;
  const Outcome c = Compile(
      "cc -std=c99 -xc", "char horizon[LANE_MODEL_HORIZON == 3 ? 1 : -1];\n");
  EXPECT_EQ(c.exit_code, 0) << c.err;
}

TEST_F(Onboard, TheCApiBuildsInAnyCxxAndAfterAFirmwaresMacros) {
  workspace_.Write("firmware.h", R"(#define F(text) text
#define C 1
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define abs(a) ((a) > 0 ? (a) : -(a))
extern "C" {
#include "model.h"
#include "reachmon/c_api.h"
}
)");
  for (const char* dialect : {"-std=gnu++11 -nostdinc++", "-std=gnu++14",
                              "-std=c++17 -nostdinc++", "-std=c++17"}) {
    const Outcome outcome = Compile(
        absl::StrCat("c++ -xc++ -include firmware.h ", dialect),
        "int Load(reachmon_monitor* monitor) { return max(C, reachmon_load("
        "monitor, lane_model_bytes, sizeof lane_model_bytes)); }");
    EXPECT_EQ(outcome.exit_code, 0) << dialect << outcome.err;
  }
}

TEST_F(Onboard, StandaloneModelsLinkTogetherAndNameTheirStates) {
  schema::Model other = RandomModel(ProductShape(3, 8, 4, 2));
  for (const char* name : {"pos.x", "pos_x", "höhe"})
    other.mutable_problem()->add_state(name);
  workspace_.Write("other.pb", trainer::SealModel(other));
  workspace_.Write("main.c", R"(#include "lane.h"
#include "Roof.h"
int main(void) {
  const float state[3] = {0.9f, 0.9f, 0.0f};
  return !(lane_self_test() && Roof_self_test() && LANE_STATES == 2 &&
           ROOF_STATE_POS_X == 0 && ROOF_STATE_POS_X_1 == 1 && ROOF_STATE_H_HE == 2 &&
           lane_evaluate(state, 1).status == LANE_REACHED);
})");
  const Outcome outcome = workspace_.Shell(
      "reachmon export model.pb --standalone --name lane -o new/c && "
      "reachmon export other.pb --standalone --name Roof -o new/c && "
      "cc -std=c99 -Wall -Wextra -pedantic -Werror -Inew/c main.c new/c/*.c && "
      "./a.out");
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
}

TEST_F(Onboard, StandaloneRefusesWithItsReasonAndWritesNothing) {
  ModelShape wide;
  wide.projected = 4;
  workspace_.Write("wide.pb", trainer::SealModel(RandomModel(wide)));
  const std::pair<const char*, const char*> cases[] = {
      {"wide.pb --name wide -o c", "a wide model has no standalone form"},
      {"model.pb -o c", "needs a --name"},
      {"model.pb --name ../up -o c", "must be a letter"},
      {"model.pb --name lane -o wide.pb", "cannot make this folder"}};
  for (const auto& [arguments, reason] : cases) {
    const Outcome outcome = workspace_.Shell(
        absl::StrCat("reachmon export --standalone ", arguments));
    EXPECT_NE(outcome.exit_code, 0);
    EXPECT_TRUE(StrContains(outcome.err, reason)) << outcome.err;
  }
  EXPECT_EQ(workspace_.List(),
            (std::vector<std::string>{"model.pb", "wide.pb"}));
}

TEST_F(Onboard, AMismatchFailsAtCompileTime) {
  const Outcome outcome = Compile("c++ -std=c++17 -xc++", R"(
      auto a = reachmon::Monitor<3, 20, 3>().Load(lane_model::kModel);
      auto b = reachmon::Monitor<2, 16, 2, 256>().Load(lane_model::kModel);
      auto c = lane_model::Monitor().Evaluate(std::array<float, 3>{});)");
  for (const char* message :
       {"another state count", "too many features", "horizon is too long",
        "needs more storage", "size is not the monitor"}) {
    EXPECT_TRUE(StrContains(outcome.err, message)) << message;
  }
}

TEST_F(Onboard, BadInputIsNamedAndWritesNothing) {
  workspace_.Write("cut.pb", workspace_.Read("model.pb").substr(0, 200));
  const Outcome cut = workspace_.Shell("reachmon export cut.pb -o model.h");
  EXPECT_EQ(cut.exit_code, 1);
  EXPECT_TRUE(StrContains(cut.err, "cut.pb: the model is truncated"))
      << cut.err;
  EXPECT_EQ(workspace_.Shell("reachmon export model.pb -o model.h --name 'a;b'")
                .exit_code,
            2);
  EXPECT_NE(workspace_.Shell("reachmon export model.pb -o model.pb").exit_code,
            0);
  EXPECT_EQ(workspace_.List(),
            (std::vector<std::string>{"cut.pb", "model.pb"}));
}

TEST_F(Onboard, AnEndlessFileIsRefusedAsNoModelInLittleMemory) {
  for (const char* file :
       {"/dev/zero", "<(yes)", "<(cat model.pb /dev/zero)"}) {
    workspace_.Expect(
        absl::StrCat("ulimit -v 500000; reachmon eval ", file, " -"), 1,
        "not a model file");
  }
}

TEST_F(Onboard, ALargeModelComesThroughAPipe) {
  workspace_.Write("large.pb", trainer::SealModel(RandomModel({6, 30'000})));
  EXPECT_GT(workspace_.Read("large.pb").size(), 1u << 20);
  workspace_.Expect("reachmon inspect <(cat large.pb)");
}

TEST_F(Onboard, InspectGivesBackAProblemFile) {
  *model_.mutable_problem() =
      trainer::ParseProblem(R"(state: ["höhe", "v"] kind: STAY_SAFE horizon: 3
      safe { bound { name: "höhe" min: 0 max: 0.1 } })",
                            "problem")
          .value();
  workspace_.Write("model.pb", trainer::SealModel(model_));
  const auto printed = trainer::ParseProblem(
      workspace_.Shell("reachmon inspect model.pb --problem").out, "output");
  ASSERT_OK(printed);
  EXPECT_EQ(printed->SerializeAsString(), model_.problem().SerializeAsString());
}

}  // namespace
}  // namespace reachmon::test
