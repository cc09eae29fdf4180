#include <numeric>

#include "gmock/gmock.h"
#include "tests/support/accuracy.h"
#include "tests/support/logs.h"
#include "tests/support/workspace.h"
#include "trainer/core/dataset/provenance.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/core/support/membership.h"
#include "trainer/core/support/support.h"
#include "trainer/methods/clean/data_checks.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

// It drifts right, out of its data on [0, 1], well within a wide safe set.
System Drifter() {
  return {
      "drifter",
      R"(state: "x" kind: STAY_SAFE horizon: 10 safe { bound { name: "x" max: 100 } })",
      {{0}, {1}},
      {},
      500,
      [](auto x, auto, Rng& rng, auto y) {
        y[0] = x[0] + 0.2 + 0.01 * rng.Normal();
      }};
}

absl::StatusOr<HostModel> TrainQuickly(const System& system,
                                       const Dataset& data, Reporter& reporter,
                                       bool extrapolate = false) {
  TrainOptions options = test::WithEffort(0.2);
  options.extrapolate = extrapolate;
  return test::TrainOn(system.problem, data, reporter, options);
}

TEST(Rollouts, ThatLeaveTheDataAreNotSafeUnlessAskedFor) {
  const Dataset data = SampleTransitions(Drifter(), 500, 1);
  Reporter reporter;
  const auto cautious = TrainQuickly(Drifter(), data, reporter);
  ASSERT_OK(cautious);
  EXPECT_THAT(reporter.warnings(),
              Contains(HasSubstr("rollouts leave the support")));
  EXPECT_GT(cautious->monitor().Evaluate({0.3F}, 2).probability, 0.95);
  EXPECT_LT(cautious->monitor().Evaluate({0.3F}, 10).probability, 0.02);

  const auto bold = TrainQuickly(Drifter(), data, reporter, true);
  ASSERT_OK(bold);
  EXPECT_GT(bold->monitor().Evaluate({0.3F}, 10).probability, 0.95);
}

TEST(Policy, WithInputsThatTheDataLacksIsOutOfSupportEverywhere) {
  const System system =
      test::IntegratorUnder("policy { constant { value: 3 } }");
  Reporter reporter;
  const auto model =
      TrainQuickly(system, SampleTransitions(system, 1000, 1), reporter);
  ASSERT_OK(model);
  EXPECT_THAT(reporter.warnings(),
              Contains(HasSubstr("input that the data does not have")));
  const Estimate estimate = model->monitor().Evaluate({0.0F, -0.7F});
  EXPECT_EQ(estimate.status, Status::kOutOfSupport);
  EXPECT_LT(estimate.probability, 0.01);
}

TEST(Policy, CannotBeAssessedFromDataThatNeverExplored) {
  const System system =
      test::IntegratorUnder("policy { feedback { law { gain: [0.5, 0.5] } } }");
  const Dataset data =
      SampleEpisodes(system, 300, 4, 1,
                     [](auto x, int, auto u) { u[0] = -0.5 * (x[0] + x[1]); });
  Reporter reporter;
  const auto model = TrainQuickly(system, data, reporter);
  ASSERT_OK(model);
  EXPECT_THAT(reporter.warnings(),
              Contains(HasSubstr("input that the data does not have")));
  EXPECT_FALSE(model->monitor().Evaluate({0.6F, 0.0F}).AtLeast(0.05F));
}

TEST(Rollouts, KeepAModeOnItsValues) {
  System system = Drifter();
  system.problem = R"(state: ["x", "mode"] kind: STAY_SAFE horizon: 3
                      safe { bound { name: "x" min: -1 max: 1 } })";
  system.states = {{-1.1, 0}, {1.1, 1}};
  system.start = [](Rng& rng, auto x) {
    x[0] = rng.Uniform(-1.1, 1.1);
    x[1] = rng.Uniform() < 0.5 ? 0 : 1;
  };
  system.step = [](auto x, auto, Rng& rng, auto y) {
    y[0] = x[0] + 0.3 * (x[1] - 0.5) + 0.05 * rng.Normal();
    y[1] = rng.Uniform() < 0.1 ? 1 - x[1] : x[1];
  };
  Reporter reporter;
  const auto model =
      TrainQuickly(system, SampleTransitions(system, 1000, 1), reporter);
  ASSERT_OK(model);
  // Three steps move it 0.45 at most, give or take 0.09.
  EXPECT_TRUE(model->monitor().Evaluate({0.0F, 0.0F}).AtLeast(0.9F));
  EXPECT_FALSE(model->monitor().Evaluate({0.95F, 1.0F}).AtLeast(0.1F));
}

TEST(Splitting, FindsASwitchOfModeThatFewRowsShow) {
  System system = Drifter();
  system.problem = R"(state: ["x", "fault"] kind: STAY_SAFE horizon: 2
                      safe { bound { name: "fault" max: 0.5 } })";
  system.states = {{-1, 0}, {1, 0}};
  system.step = [](auto x, auto, Rng& rng, auto y) {
    y[0] = 0.5 * x[0] + 0.05 * rng.Normal();
    y[1] = 0;
  };
  Dataset data = SampleTransitions(system, 50'000, 1);
  data.next.col(1).head(4).setOnes();
  Reporter reporter;
  const auto model = TrainQuickly(system, data, reporter);
  ASSERT_OK(model);
  constexpr double kRisk = 2 * 4 / 50'000.0;
  for (const float x : {-0.5F, 0.0F, 0.5F}) {
    EXPECT_NEAR(1 - model->monitor().Evaluate({x, 0.0F}).probability, kRisk,
                kRisk / 2)
        << x;
  }
}

TEST(Policy, ThatAsksBetweenTheFewValuesOfAnInputIsWarnedOf) {
  Dataset data = SampleTransitions(Drifter(), 300, 1);
  data.input = Matrix::Ones(data.size(), 1);
  data.input.topRows(150) *= -1;
  for (const int asked : {-1, 0, 1}) {
    Reporter reporter;
    ASSERT_OK(CheckTrainingData(
        *StartModel(*ParseProblem(
            absl::StrCat(Drifter().problem,
                         " input: 'u' policy { constant { value: ", asked,
                         " } }"),
            "")),
        data, reporter));
    EXPECT_THAT(reporter.warnings(),
                Contains(HasSubstr("only 2 values")).Times(asked == 0 ? 1 : 0));
  }
}

TEST(Learned, ChecksItsRoundingOnAModelThatNeedsAWorkspace) {
  constexpr int kStates = 26;
  System system = Drifter();
  for (int i = 1; i < kStates; ++i)
    system.problem += absl::StrCat(" state: 's", i, "'");
  system.states = {std::vector<double>(kStates, -1),
                   std::vector<double>(kStates, 1)};
  system.step = [](auto x, auto, Rng& rng, auto y) {
    for (int i = 0; i < kStates; ++i) y[i] = 0.5 * x[i] + 0.1 * rng.Normal();
  };
  Reporter reporter;
  const auto model =
      TrainQuickly(system, SampleTransitions(system, 400, 1), reporter);
  ASSERT_OK(model);
  EXPECT_GT(model->monitor().workspace_size(), 0U);
  EXPECT_THAT(reporter.warnings(),
              testing::Not(Contains(HasSubstr("rounding"))));
}

TEST(Support, LeavesOutTheHoleOfARing) {
  Rng rng(1);
  const auto draw = [&] {
    const double angle = rng.Uniform(-kPi, kPi);
    return RowVector((1 + 0.03 * rng.Normal()) *
                     RowVector{{std::cos(angle), std::sin(angle)}});
  };
  Matrix points(2000, 2);
  for (auto row : points.rowwise()) row = draw();
  std::vector<int> groups(points.rows());
  std::iota(groups.begin(), groups.end(), 0);
  const Membership support(FitSupport(points, groups));
  int flagged = 0;
  for (int i = 0; i < 2000; ++i)
    flagged += support.Contains(draw().data()) ? 0 : 1;
  EXPECT_LE(flagged, 40);
  const double hole[] = {0.1, 0.2};
  EXPECT_FALSE(support.Contains(hole));
}

TEST(Windows, CountACrashThatEndsItsLogButNotAShortWindowOtherwise) {
  const Goal goal(*StartModel(*ParseProblem(Drifter().problem, "")));
  const std::vector<double> calm(8, 0);
  const Dataset crashes = test::Logs({{0, 0, 200}, {0, 200}, calm, calm, calm});
  EXPECT_EQ(Windows(crashes, goal).At(0, 5), Outcome::kFailure);
  EXPECT_EQ(Windows(crashes, goal).At(3, 5), Outcome::kSuccess);
  EXPECT_EQ(Windows(crashes, goal).At(8, 5), Outcome::kUnknown);

  const Dataset timed = test::Logs({{0, 0, 0, 0, 0, 0, 0, 200}, calm});
  EXPECT_EQ(Windows(timed, goal).At(2, 5), Outcome::kFailure);
  EXPECT_EQ(Windows(timed, goal).At(5, 5), Outcome::kUnknown);
}

TEST(Windows, LeapToTheOutcomeThatEachStepWouldGive) {
  Rng rng(1);
  std::vector<std::vector<double>> logs(3, std::vector<double>(60));
  for (auto& log : logs) {
    for (double& x : log) x = rng.Uniform(0, 104);
  }
  const Dataset data = test::Logs(logs);
  const std::string safe = "safe { bound { name: 'x' max: 100 } } ";
  for (const std::string kind : {"FIRST_HITTING", "TERMINAL_HITTING"}) {
    const std::string problem =
        absl::StrCat("state: 'x' horizon: 20 kind: ", kind, " ", safe,
                     "target { bound { name: 'x' max: 9 } } ");
    const Goal steady(*StartModel(*ParseProblem(problem, "")));
    // The same set once more, which is followed step by step.
    const Goal tube(*StartModel(*ParseProblem(
        problem + "safe { from_step: 5 bound { name: 'x' max: 100 } }", "")));
    ASSERT_TRUE(tube.changes_with_step());
    const Windows leaping(data, steady);
    const Windows walking(data, tube);
    for (Index row = 0; row < data.size(); ++row) {
      for (const int steps : {1, 2, 7, 20})
        ASSERT_EQ(leaping.At(row, steps), walking.At(row, steps)) << row;
    }
  }
}

TEST(Provenance, TellsTrainingDataFromFreshDataWithFewDigits) {
  const auto coarse = [](uint64_t seed) {
    Dataset data = SampleTransitions(Drifter(), 20'000, seed);
    data.state = (100 * data.state).array().round();
    data.next = (100 * data.next).array().round();
    return data;
  };
  schema::Provenance provenance;
  RecordData(coarse(1), provenance);
  EXPECT_TRUE(FindTrainingRow(provenance, coarse(1)));
  EXPECT_FALSE(FindTrainingRow(provenance, coarse(2)));
}

}  // namespace
}  // namespace reachmon::trainer
