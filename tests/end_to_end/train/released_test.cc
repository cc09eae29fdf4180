// tests/released/N holds files as format version N was released. They are never
// regenerated.
#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/problem/problem.h"
#include "trainer/systems/dynamic_programming.h"

namespace reachmon::test {
namespace {

TEST(FormatVersionOne, ItsModelsStillAnswer) {
  using trainer::IntegratorTruth;
  const std::pair<std::string, IntegratorTruth> models[] = {
      {"integrator", IntegratorTruth::UnderPolicy(4)},
      {"controlled_integrator",
       IntegratorTruth::Optimal(4, {-1, -0.5, 0, 0.5, 1})}};
  for (const auto& [name, truth] : models) {
    const Outcome outcome = Workspace().Shell(
        "printf 'x1,x2\\n-0.7,0.1\\n' | reachmon eval '" +
        SourcePath("tests/released/1/" + name + ".pb") + "' -");
    EXPECT_THAT(CsvNumbers(outcome.out, "probability"),
                testing::ElementsAre(
                    testing::DoubleNear(truth.Probability(-0.7, 0.1, 4), 0.05)))
        << outcome.err;
  }
}

TEST(FormatVersionOne, ItsProblemsStillOpen) {
  EXPECT_OK(trainer::ReadProblem(
      SourcePath("tests/released/1/rendezvous.textproto")));
}

}  // namespace
}  // namespace reachmon::test
