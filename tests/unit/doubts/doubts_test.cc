#include "gmock/gmock.h"
#include "tests/support/accuracy.h"
#include "tests/support/cruisers.h"
#include "tests/support/workspace.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

HostModel Learn(const std::string& problem, const Dataset& data) {
  Reporter reporter;
  return test::TrainOn(problem, data, reporter, test::WithEffort(0.3)).value();
}

TEST(Lower, CoversTheTruthWithLittleDataAndTightensWithMore) {
  const System& system = *FindSystem("integrator");
  const Benchmark truth = *test::RandomBenchmark(system, 300, 4000);
  const test::LowerScore few(
      Learn(system.problem, SampleTransitions(system, 500, 1)), truth);
  const test::LowerScore many(
      Learn(system.problem, SampleTransitions(system, 20'000, 2)), truth);
  EXPECT_GT(few.in_doubt, 100);
  EXPECT_GE(few.coverage, 0.95);
  EXPECT_GE(many.coverage, 0.95);
  EXPECT_LT(few.mean_gap, 0.08);
  EXPECT_LT(many.mean_gap, few.mean_gap / 2);
}

// It moves right by 0.1 a step, and was never seen in a disc.
System AroundAHole() {
  System system = {
      "hole",
      R"(state: ["x", "y"] kind: STAY_SAFE horizon: 6 safe { bound { name: "y" min: -5 max: 5 } })",
      Box::Around({2, 1}),
      {},
      3000,
      [](auto x, auto, Rng& rng, auto y) {
        y[0] = x[0] + 0.1 + 0.01 * rng.Normal();
        y[1] = x[1] + 0.01 * rng.Normal();
      }};
  system.start = [box = system.states](Rng& rng, auto x) {
    do {
      box.Draw(rng, x);
    } while (std::hypot(x[0] - 0.3, x[1] + 0.1) < 0.35);
  };
  return system;
}

TEST(Holes, AreOutOfSupportAndPathsIntoThemFail) {
  const System system = AroundAHole();
  const HostModel model =
      Learn(system.problem, SampleTransitions(system, 3000, 1));
  const Estimate inside = model.monitor().Evaluate({0.3F, -0.1F});
  EXPECT_EQ(inside.status, Status::kOutOfSupport);
  EXPECT_EQ(inside.lower, 0);
  EXPECT_LT(model.monitor().Evaluate({-0.25F, -0.1F}).lower, 0.5);
  EXPECT_GT(model.monitor().Evaluate({-1.5F, 0.6F}).lower, 0.9);
  const Matrix fresh = SampleTransitions(system, 2000, 2).state;
  int flagged = 0;
  for (const Estimate& estimate :
       model.Evaluate(absl::MakeConstSpan(fresh.data(), fresh.size())))
    flagged += estimate.status == Status::kOutOfSupport ? 1 : 0;
  EXPECT_LT(flagged, 40);
}

TEST(Lingering, NoiseIsReplayedForAsLongAsItLastsUnderAPolicy) {
  for (const double lingering : {0.5, 0.95}) {
    const test::Cruiser walk = test::Walk(lingering, /*steered=*/true);
    const HostModel model =
        Learn(walk.problem, test::Cruise(walk, 1000, 40, 1));
    for (const float start : {0.0F, 0.7F, -0.9F}) {
      EXPECT_NEAR(model.monitor().Evaluate({start}).probability,
                  test::WalkTruth(lingering, /*steered=*/true, start), 0.04)
          << lingering << " from " << start;
    }
  }
}

TEST(Drift, IsFoundWithinThirtyStepsAndSeldomWithoutCause) {
  const test::Cruiser& cart = test::Cruisers()[2];
  const HostModel model = Learn(cart.problem, test::Cruise(cart, 20, 200, 1));
  EXPECT_LE(test::DriftShare(model, test::Cruise(cart, 200, 200, 2)), 0.05);
  for (const test::Disturbance& change : {test::Disturbance{50, 0, 1.5},
                                          {50, 1, -1.5},
                                          {50, 2, 1.5},
                                          {50, 0, 0, 2.5}}) {
    EXPECT_GE(
        test::DriftShare(model, test::Cruise(cart, 200, 81, 3, change), 50),
        0.9)
        << change.state << " " << change.push;
  }
}

TEST(Drift, IsNotNoiseThatLingers) {
  const test::Cruiser walk = test::Walk(0.95, /*steered=*/false);
  const HostModel model = Learn(walk.problem, test::Cruise(walk, 20, 200, 1));
  EXPECT_LE(test::DriftShare(model, test::Cruise(walk, 200, 200, 2)), 0.05);
}

}  // namespace
}  // namespace reachmon::trainer
