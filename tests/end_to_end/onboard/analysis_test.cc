// Static analysis of standalone C, on models that together use all of it.
#include "absl/strings/str_cat.h"
#include "tests/support/random_model.h"
#include "tests/support/workspace.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

void ExpectNoFinding(const std::string& model) {
  const Outcome outcome = Workspace().Shell(
      absl::StrCat("'", SourcePath("tests/analysis/analyse.sh"), "' reachmon '",
                   model, "'"));
  EXPECT_EQ(outcome.exit_code, 0) << model << outcome.out << outcome.err;
}

TEST(Analysis, FindsNothingInTrainedModelsOfBothFormats) {
  for (const char* folder :
       {"models/quadrotor", "models/controlled_integrator",
        "tests/released/1/angles_and_tubes", "tests/released/1/rff_feedback"}) {
    ExpectNoFinding(SourcePath(absl::StrCat(folder, "/model.pb")));
  }
}

TEST(Analysis, FindsNothingInAModelWithEveryOption) {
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
  const Workspace workspace;
  ExpectNoFinding(workspace.Write("model.pb", trainer::SealModel(model)));
}

}  // namespace
}  // namespace reachmon::test
