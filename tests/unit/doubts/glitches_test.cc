#include "trainer/methods/clean/glitches.h"

#include "gmock/gmock.h"
#include "tests/support/accuracy.h"
#include "tests/support/cruisers.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/clean/clean.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;

std::optional<Dataset> ScreenWalk(const Dataset& data, Reporter& reporter) {
  return WithoutGlitches(
      *StartModel(*ParseProblem(test::Walk(0, false).problem, "walk")), data,
      reporter);
}

TEST(Glitches, InATableAreNamedAndDoNoHarm) {
  const System& system = *FindSystem("integrator");
  Dataset data = SampleTransitions(system, 2500, 1);
  data.state(10, 0) = data.next(700, 1) = -32768;
  data.state.row(2000).setConstant(-32768);
  Reporter reporter;
  const auto model = test::TrainOn(system.problem, data, reporter);
  ASSERT_OK(model);
  EXPECT_THAT(reporter.warnings(),
              Contains(AllOf(HasSubstr("left out 3 "), HasSubstr(" 700 "),
                             HasSubstr("-32768"))));
  const Benchmark truth = *test::RandomBenchmark(system, 200, 4000);
  EXPECT_LT((test::Probabilities(*model, truth.queries) - truth.truth)
                .cwiseAbs()
                .mean(),
            0.012);
}

TEST(Glitches, AreLeftOutOfWideStatesToo) {
  Dataset projected = SampleTransitions(*FindSystem("integrator"), 100, 1);
  projected.state(7, 1) = -32768;
  projected.next(9, 0) = NAN;
  Reporter reporter;
  const auto kept = CleanProjected(projected, reporter);
  ASSERT_OK(kept);
  EXPECT_THAT(*kept, AllOf(testing::SizeIs(98), testing::Not(Contains(7)),
                           testing::Not(Contains(9))));
  EXPECT_THAT(reporter.warnings(), Contains(HasSubstr("left out 1 ")));
}

TEST(Glitches, InALogAreMarkersAfterWhichItCarriesOn) {
  Dataset data = test::Cruise(test::Walk(0, false), 10, 100, 1);
  for (const Index row : {50, 51, 320})
    data.next(row - 1, 0) = data.state(row, 0) = 9999;
  Reporter reporter;
  const Dataset screened = ScreenWalk(data, reporter).value_or(data);
  EXPECT_EQ(screened.size(), data.size() - 5);
  EXPECT_LT(screened.next.maxCoeff(), 2);
}

TEST(Glitches, AreNotTheCrashesThatEndEpisodes) {
  constexpr int kSteps = 20;
  const test::Cruiser walk = test::Walk(0, false);
  Dataset data = test::Cruise(walk, 200, kSteps, 1);
  for (int e = 0; e < 200; e += 5)
    data.next(e * kSteps + kSteps - 1, 0) = 700 + e;
  Reporter reporter;
  const auto model = test::TrainOn(walk.problem, data, reporter);
  ASSERT_OK(model);
  EXPECT_THAT(reporter.warnings(), Contains(HasSubstr("kept 40 ")));
  // One step in a hundred crashes, and nothing else can fail from here.
  EXPECT_NEAR(model->monitor().Evaluate({0.0F}).probability, std::pow(0.99, 20),
              0.06);
}

TEST(Glitches, AreNeverTheEndsOfAHeavyTail) {
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    Rng rng(seed);
    Dataset data;
    data.state =
        Matrix::NullaryExpr(2000, 1, [&] { return rng.Uniform(-1, 1); });
    data.input.resize(2000, 0);
    data.next = data.state.unaryExpr(
        [&](double x) { return x + 0.05 * rng.Normal() / rng.Normal(); });
    Reporter reporter;
    const Dataset screened = ScreenWalk(data, reporter).value_or(data);
    EXPECT_EQ(screened.size(), data.size());
    EXPECT_EQ((screened.next.array().abs() > 1).count(),
              (data.next.array().abs() > 1).count());
  }
}

}  // namespace
}  // namespace reachmon::trainer
