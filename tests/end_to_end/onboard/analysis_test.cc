// Static analysis of the core, on models that together use all of it.
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "gmock/gmock.h"
#include "tests/support/formulas.h"
#include "tests/support/path_models.h"
#include "tests/support/random_model.h"
#include "tests/support/workspace.h"

namespace reachmon::test {
namespace {

schema::Model WithEveryOption() {
  ModelShape shape = ProductShape(4, 8, 4, /*horizon=*/6, /*heads=*/3);
  shape.kind = schema::TERMINAL_HITTING;
  shape.angles = shape.holes = 2;
  shape.inputs = shape.drift_inputs = 2;
  shape.drift_width = 3;
  schema::Model model = RandomModel(shape);
  model.mutable_certificate()->set_threshold(0.9f);
  model.mutable_certificate()->set_steps(2);
  trainer::Rng rng(1);
  RandomizeSets(model, rng);
  return model;
}

TEST(Analysis, ReachesEveryFunctionAndFindsNothing) {
  const Workspace workspace;
  std::set<absl::string_view> reached;
  std::set<absl::string_view> unreached;
  std::string output;
  for (const std::string& model :
       {SourcePath("models/quadrotor/model.pb"),
        SourcePath("models/controlled_integrator/model.pb"),
        SourcePath("tests/released/1/angles_and_tubes/model.pb"),
        SourcePath("tests/released/1/rff_feedback/model.pb"),
        workspace.Write("options.pb", trainer::SealModel(WithEveryOption())),
        workspace.Write("frame.pb",
                        trainer::SealModel(RandomPathModel(kRichFrame, 1))),
        workspace.Write("formulas.pb",
                        trainer::SealModel(ModelWithFormulas()))}) {
    output +=
        workspace
            .Expect(absl::StrCat("'", SourcePath("tests/analysis/analyse.sh"),
                                 "' reachmon '", model, "'"))
            .out;
  }
  for (absl::string_view line : absl::StrSplit(output, '\n')) {
    if (absl::ConsumePrefix(&line, "reached ")) reached.insert(line);
    if (absl::ConsumePrefix(&line, "unreached ")) unreached.insert(line);
  }
  EXPECT_THAT(reached, testing::IsSupersetOf({"Conclude", "Decide", "Derive"}));
  EXPECT_FALSE(unreached.empty());
  for (const absl::string_view function : unreached)
    EXPECT_EQ(reached.count(function), 1u) << function;
}

}  // namespace
}  // namespace reachmon::test
