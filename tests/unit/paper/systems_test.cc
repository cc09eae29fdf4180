#include <algorithm>
#include <cmath>

#include "tests/support/workspace.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/files.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/noise.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"
#include "trainer/reference/systems/swarm.h"

namespace reachmon::trainer {
namespace {

schema::Problem ProblemOf(const System& system) {
  return ParseProblem(system.problem, system.name).value();
}

TEST(Systems, EachProblemMatchesItsSampleBox) {
  for (const System& system : ReferenceSystems()) {
    const schema::Problem problem = ProblemOf(system);
    EXPECT_EQ(problem.state_size(), system.states.size()) << system.name;
    EXPECT_EQ(problem.input_size(), system.inputs.size()) << system.name;
  }
}

TEST(Systems, BetaNoiseHasTheMomentsOfBetaTwoAndAHalf) {
  Rng rng(1);
  Vector draws(200'000);
  for (double& draw : draws) draw = DrawBeta(rng);
  // a / (a + b), and a b / ((a + b)^2 (a + b + 1)).
  EXPECT_NEAR(draws.mean(), 0.8, 0.002);
  EXPECT_NEAR((draws.array() - 0.8).square().mean(), 1 / (6.25 * 3.5), 0.001);
  EXPECT_NEAR((draws.array() <= 0.3).cast<double>().mean(), BetaCdf(0.3),
              0.002);
}

TEST(Sampling, DependsOnNeitherThreadsNorPieces) {
  const System system = ControlledIntegrator();
  SetThreadCount(3);
  const Dataset whole = SampleTransitions(system, 5000, 7);
  SetThreadCount(1);
  const Dataset tail = SampleTransitions(system, 100, 7, 4900);
  SetThreadCount(0);
  EXPECT_TRUE(whole.next.bottomRows(100) == tail.next);
  EXPECT_TRUE(whole.input.bottomRows(100) == tail.input);
}

TEST(Sampling, EpisodesChainTheirTransitions) {
  const Dataset data = SampleEpisodes(Quadrotor(), 3, 2, 1);
  EXPECT_EQ(data.successor, (std::vector<int32_t>{1, -1, 3, -1, 5, -1}));
  EXPECT_TRUE(data.state.row(3) == data.next.row(2));
  EXPECT_EQ(data.episodes.at(2).begin, 4);
}

TEST(DynamicProgramming, AgreesWithThePublishedTable) {
  const std::string path = test::SharedData("integrator/published_dp.csv");
  if (path.empty()) GTEST_SKIP() << "the published table is not here";
  const std::string csv = ReadFile(path, 1 << 20).value();
  const std::vector<double> x1 = test::CsvNumbers(csv, "x1");
  const std::vector<double> x2 = test::CsvNumbers(csv, "x2");
  const std::vector<double> published = test::CsvNumbers(csv, "probability");
  ASSERT_EQ(published.size(), 10'000U);
  const PlanarTruth truth(GaussianIntegrator());
  Vector errors(10'000);
  for (Index i = 0; i < errors.size(); ++i) {
    errors[i] = std::abs(truth.Probability({x1[i], x2[i]}, 4) - published[i]);
  }
  // The table's own grid is coarse, which accounts for this much.
  EXPECT_LE(errors.maxCoeff(), 0.023);
  EXPECT_LE(errors.mean(), 0.0045);
}

TEST(DynamicProgramming, GivesTheClosedFormForOneStep) {
  const auto within = [](double mean) {
    return NormalCdf((0.5 - mean) / 0.1) - NormalCdf((-0.5 - mean) / 0.1);
  };
  EXPECT_NEAR(
      PlanarTruth(GaussianIntegrator()).Probability({0.6123, -0.4321}, 1),
      within(0.6123 - 0.4321 / 4) * within(-0.4321), 2e-4);
}

TEST(DynamicProgramming, OptimumIsWhatItsOwnChoicesAchieve) {
  const std::vector<double> candidates = {-1, -0.5, 0, 0.5, 1};
  const PlanarTruth truth(ControlledIntegrator());
  MonteCarloOptions options;
  options.runs = 20'000;
  options.controller = [&](absl::Span<const double> x, int step,
                           absl::Span<double> input) {
    input[0] = *std::max_element(candidates.begin(), candidates.end(),
                                 [&](double a, double b) {
                                   return truth.AfterInput(x, {a}, 4 - step) <
                                          truth.AfterInput(x, {b}, 4 - step);
                                 });
  };
  const System system = ControlledIntegrator();
  const Matrix starts{{0.7, 0.3}, {-0.9, -0.1}, {0.2, 0.9}};
  const Vector flown =
      MonteCarlo(system, ProblemOf(system), starts, options).value();
  for (Index i = 0; i < starts.rows(); ++i) {
    EXPECT_NEAR(truth.Probability({starts(i, 0), starts(i, 1)}, 4), flown[i],
                0.012);
  }
}

TEST(MonteCarlo, TellsTheThreeKindsApart) {
  // x' is x + 1 or x + 2, so from 0 two steps visit {1, 2}, {1, 3}, {2, 3} or
  // {2, 4}.
  System walk;
  walk.step = [](auto state, auto /*input*/, Rng& rng, auto next) {
    next[0] = state[0] + static_cast<double>(1 + rng.Below(2));
  };
  const auto chance = [&](const std::string& rest) {
    const schema::Problem problem =
        ParseProblem("state: 'x' horizon: 2 " + rest, "walk").value();
    return MonteCarlo(walk, problem, Matrix::Zero(1, 1), {20'000}).value()[0];
  };
  const std::string target = "target { bound { name: 'x' min: 2 max: 2 } }";
  EXPECT_NEAR(chance("kind: FIRST_HITTING " + target), 0.75, 0.012);
  EXPECT_NEAR(chance("kind: TERMINAL_HITTING " + target), 0.25, 0.012);
  EXPECT_NEAR(chance("kind: STAY_SAFE safe { bound { name: 'x' max: 3 } }"),
              0.75, 0.012);
}

TEST(Quadrotor, HasTheKnownMeanProbabilities) {
  for (const auto& [noise, mean] : {std::pair{QuadrotorNoise::kGaussian, 0.51},
                                    std::pair{QuadrotorNoise::kBeta, 0.78}}) {
    const System system = Quadrotor(noise);
    const schema::Problem problem = ProblemOf(system);
    const Matrix starts = UndecidedStates(system, problem, 20'000, 1).value();
    EXPECT_NEAR(MonteCarlo(system, problem, starts, {1}).value().mean(), mean,
                0.03);
  }
}

TEST(Swarm, ClosedFormMatchesSimulation) {
  constexpr int kVehicles = 5;
  const QuadrotorState vehicle = {0.9, 0.03, 0.6, 0.7, 0, 0};
  const QuadrotorState faster = {0.9, 0.2, 0.6, 1.0, 0, 0};
  for (const auto& [noise, state] :
       {std::pair{QuadrotorNoise::kGaussian, faster},
        std::pair{QuadrotorNoise::kBeta, vehicle}}) {
    const System swarm = Swarm(kVehicles, noise, Placement::kFormation);
    const Matrix start =
        RowVector::Map(state.data(), 6).replicate(1, kVehicles);
    const double closed = FormationProbability(state, kVehicles, noise);
    EXPECT_GT(closed, 0.03);
    EXPECT_LT(closed, 0.97);
    EXPECT_NEAR(MonteCarlo(swarm, ProblemOf(swarm), start, {20'000}).value()[0],
                closed, 0.012);
  }
}

}  // namespace
}  // namespace reachmon::trainer
