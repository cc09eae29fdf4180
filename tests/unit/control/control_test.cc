#include "gmock/gmock.h"
#include "tests/support/accuracy.h"
#include "tests/support/control_systems.h"
#include "tests/support/system_parts.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/policy.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/learned/dynamics/candidate_menu.h"
#include "trainer/reference/reproduce/control_trial.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/planar_control.h"

namespace reachmon::trainer {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

Matrix StatesOf(const System& system, Index count) {
  return *UndecidedStates(system, *ParseProblem(system.problem, ""), count, 7);
}

// The tests spend less than the default, to stay quick.
absl::StatusOr<HostModel> TrainDraft(const System& system) {
  return test::TrainOnSample(system, 1, test::WithEffort(0.3));
}

void ExpectNearOptimum(const System& system, double most_loss) {
  const auto model = TrainDraft(system);
  ASSERT_OK(model);
  const Matrix states = StatesOf(system, 60);
  const auto trial = ControlTrial::Run(system, *model, states, 400);
  ASSERT_OK(trial);
  EXPECT_GT(trial->flown.mean(),
            PlanarTruth(system).Probabilities(states).mean() - most_loss);
  EXPECT_LT(trial->excess().cwiseAbs().mean(), 0.03);
  EXPECT_LT(trial->excess().maxCoeff(), 0.2);
}

TEST(PlanarTruth, AgreesWithTheKnownOptima) {
  for (const auto& [system, optimum] :
       {std::pair{Robot(5), 0.90}, std::pair{PackageDelivery(), 0.97}}) {
    EXPECT_NEAR(
        PlanarTruth(system).Probabilities(StatesOf(system, 5000)).mean(),
        optimum, 0.01);
  }
}

TEST(BestOf, StaysNearTheOptimumOverTwentySteps) {
  ExpectNearOptimum(VanDerPol(), 0.02);
}

TEST(BestOf, StaysNearTheOptimumAmongManyInputs) {
  ExpectNearOptimum(Robot(21), 0.02);
}

TEST(BestOf, FetchesAParcelBeforeItDeliversIt) {
  ExpectNearOptimum(PackageDelivery(), 0.05);
}

TEST(BestOf, WithNoDeadlineMakesProgress) {
  const System system = test::WithHorizon(test::PlanarSystem("whirlpool"), 0);
  const auto model = TrainDraft(system);
  ASSERT_OK(model);
  const Matrix states = StatesOf(system, 60);
  const Vector optimum = PlanarTruth(system).Probabilities(states);
  EXPECT_LT((test::Probabilities(*model, states) - optimum).cwiseAbs().mean(),
            0.02);
  // The same steady policy, but a path that idles runs out of time.
  MonteCarloOptions options;
  options.runs = 300;
  options.controller = [steady = BestInputs(*model)](auto state, int,
                                                     auto input) {
    steady(state, 0, input);
  };
  const auto flown = MonteCarlo(
      system,
      *ParseProblem(
          test::WithHorizon(test::PlanarSystem("whirlpool"), 100).problem, ""),
      states, options);
  ASSERT_OK(flown);
  EXPECT_GT(flown->mean(), optimum.mean() - 0.02);
}

// x0 must hold against a wind, and x1 counts the effort. It leaves its box
// within a few steps, unless the policy gives in.
TEST(BestOf, DoesNotSteerToKeepAnUnboundedStateInTheData) {
  const System system = {
      "odometer",
      test::NumberedStates(2) +
          "input: 'u' kind: STAY_SAFE horizon: 15 safe { " +
          test::Bound(0, -1, 1) +
          "} policy { best_of { grid { name: 'u' min: -1 max: 1 count: 3 } } }",
      Box::Around({1.1, 1}),
      Box::Around({1}),
      4000,
      [](auto x, auto u, Rng& rng, auto y) {
        y[0] = x[0] - 0.2 + 0.3 * u[0] + 0.1 * rng.Normal();
        y[1] = x[1] + 0.5 * u[0] + 0.05 * rng.Normal();
      }};
  const auto model = TrainDraft(system);
  ASSERT_OK(model);
  EXPECT_THAT(model->proto().provenance().warnings(),
              Contains(HasSubstr("no set bounds \"x1\"")));
  const auto trial =
      ControlTrial::Run(system, *model, Matrix{{0, 0}, {0.3, 0.9}}, 1000);
  ASSERT_OK(trial);
  EXPECT_GT(trial->flown.minCoeff(), 0.99);
  EXPECT_GT(trial->predicted.minCoeff(), 0.98);
}

TEST(CandidateMenu, ReachesEveryCandidateOfALongListInFewTries) {
  const Matrix grid = Policy(*ParseProblem(Robot(21).problem, "")).candidates();
  const CandidateMenu menu(grid);
  EXPECT_LT(menu.tries(), 50);
  for (const auto wanted : grid.rowwise()) {
    const auto miss = [&](int candidate) {
      return (grid.row(candidate) - wanted).norm();
    };
    const int center =
        *std::min_element(menu.spread.begin(), menu.spread.end(),
                          [&](int a, int b) { return miss(a) < miss(b); });
    double least = miss(center);
    for (const int neighbour : menu.neighbours.row(center))
      least = std::min(least, miss(neighbour));
    EXPECT_LT(least, 0.15);  // The grid's spacing is 0.1.
  }
}

}  // namespace
}  // namespace reachmon::trainer
