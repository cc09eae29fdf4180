#include "tests/support/accuracy.h"

#include "tests/support/invented_systems.h"
#include "tests/support/small_risks.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/model/cost.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/learned/learned.h"
#include "trainer/reference/systems/chain.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/rendezvous.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

using test::WithEffort;

void ExpectMeanError(const absl::StatusOr<Benchmark>& benchmark,
                     const TrainOptions& options, double limit) {
  ASSERT_OK(benchmark);
  const auto model = test::TrainOnSample(benchmark->system, 11, options);
  ASSERT_OK(model);
  EXPECT_LT((test::Probabilities(*model, benchmark->queries) - benchmark->truth)
                .cwiseAbs()
                .mean(),
            limit)
      << benchmark->system.name;
}

TEST(Learned, MatchesDynamicProgrammingOnTheIntegratorInASmallModel) {
  const auto benchmark = Benchmark::ForErrors(*FindSystem("integrator"), {});
  ASSERT_OK(benchmark);
  int within = 0;
  for (uint64_t seed = 11; seed < 16; ++seed) {
    const auto model = test::TrainOnSample(benchmark->system, seed);
    ASSERT_OK(model);
    EXPECT_LE(model->bytes().size(), 16 << 10);
    const Vector errors =
        (test::Probabilities(*model, benchmark->queries) - benchmark->truth)
            .cwiseAbs();
    if (errors.maxCoeff() <= 0.06 && errors.mean() <= 0.008) ++within;
  }
  EXPECT_GE(within, 3);
}

TEST(Learned, MatchesMonteCarloOnThePapersOtherSystems) {
  for (const char* name : {"quadrotor", "quadrotor-beta", "integrator-beta",
                           "integrator-exponential"}) {
    ExpectMeanError(test::RandomBenchmark(*FindSystem(name), 200, 2000),
                    WithEffort(0.3), 0.02);
  }
}

TEST(Learned, ADefaultQuadrotorFitsTheMonitorAndTheBudgetOfReleaseOne) {
  const auto model =
      test::TrainOnSample(*FindSystem("quadrotor"), 11, WithEffort(0.01));
  ASSERT_OK(model);
  static Monitor<6, 128, 5> monitor;
  EXPECT_EQ(monitor.Load(AsBytes(model->bytes())), LoadStatus::kOk);
  EXPECT_EQ(monitor.workspace_size(), 0);
  EXPECT_LE(MeasureCost(*model).instructions, 3000);
}

TEST(Learned, IsRightOnTwelveStatesWithinItsBudget) {
  const auto benchmark =
      test::RandomBenchmark(*FindSystem("quadrotor-3d"), 300, 1000);
  ASSERT_OK(benchmark);
  const auto model = test::TrainOnSample(benchmark->system, 11);
  ASSERT_OK(model);
  const Vector estimates = test::Probabilities(*model, benchmark->queries);
  EXPECT_LE((estimates - benchmark->truth).cwiseAbs().mean(), 0.02);
  EXPECT_GE((estimates.array() >= 0.99).select(benchmark->truth, 1).minCoeff(),
            0.93);
  EXPECT_LE(MeasureCost(*model).instructions, 6000);
  EXPECT_LE(model->storage_bytes(), 32 << 10);
}

TEST(Learned, IsRightOnAChainOfTen) {
  ExpectMeanError(test::RandomBenchmark(*FindSystem("chain-10"), 200, 1000),
                  WithEffort(0.2), 0.02);
}

TEST(Learned, GivesEveryWallOfAChainOf24ARiskWithoutAWorkspace) {
  const auto benchmark = test::RandomBenchmark(IntegratorChain(24), 200, 500);
  ASSERT_OK(benchmark);
  const auto model =
      test::TrainOnSample(benchmark->system, 11, WithEffort(0.15));
  ASSERT_OK(model);
  EXPECT_EQ(model->monitor().workspace_size(), 0U);
  EXPECT_LT((test::Probabilities(*model, benchmark->queries) - benchmark->truth)
                .cwiseAbs()
                .mean(),
            0.01);
}

TEST(Learned, GetsSmallRisksRightToAFactorOfThree) {
  for (const test::GaussianSystem& system : test::SmallRiskSystems()) {
    const auto model = test::TrainOnSample(system.AsSystem(), 11);
    ASSERT_OK(model);
    const test::RiskRatios ratios =
        test::CompareSmallRisks(system, *model, 100);
    EXPECT_GE(ratios.within_three, 0.9) << system.name;
    EXPECT_LE(ratios.too_low, 5) << system.name;
  }
}

TEST(SmallRiskTruth, MatchesDynamicProgramming) {
  Rng rng(1);
  EXPECT_NEAR(test::SmallRiskSystems()[0].Risk(Vector{{0.6}}, rng), 3.4e-5,
              0.7e-5);
}

class InventedSystem : public testing::TestWithParam<size_t> {};

TEST_P(InventedSystem, IsLearnedWithoutTuning) {
  const System& system = test::InventedSystems()[GetParam()];
  const double limit = system.states.size() < 10 ? 0.03 : 0.045;
  ExpectMeanError(test::RandomBenchmark(system, 150, 2000), WithEffort(0.15),
                  limit);
}

INSTANTIATE_TEST_SUITE_P(Learned, InventedSystem,
                         testing::Range<size_t>(0,
                                                test::InventedSystems().size()),
                         [](const auto& index) {
                           return test::InventedSystems()[index.param].name;
                         });

TEST(Learned, AssessesANewPolicyFromExploratoryData) {
  for (const test::SteeringCase& steering : test::SteeringCases()) {
    SCOPED_TRACE(steering.name);
    ExpectMeanError(
        test::SteeredBenchmark(test::IntegratorUnder(steering.policy),
                               steering.controller),
        WithEffort(0.5), 0.015);
  }
}

TEST(Learned, WithoutAPolicyAssessesTheDatasOwn) {
  ExpectMeanError(test::RandomBenchmark(test::IntegratorUnder(""), 200, 4000),
                  WithEffort(0.5), 0.015);
}

TEST(Learned, BestInputsFlyNearTheOptimumAndAsPredicted) {
  const System& system = *FindSystem("controlled-integrator");
  const auto optimal = test::SteeredBenchmark(system, nullptr);
  ASSERT_OK(optimal);
  const auto model = test::TrainOnSample(system, 11, WithEffort(0.3));
  ASSERT_OK(model);
  const auto flown = test::FlyBestInputs(system, *model, optimal->queries, 600);
  ASSERT_OK(flown);
  EXPECT_NEAR(flown->mean(), optimal->truth.mean(), 0.02);
  EXPECT_LT((test::Probabilities(*model, optimal->queries) - *flown)
                .cwiseAbs()
                .mean(),
            0.03);
}

TEST(Learned, DocksTheSpacecraftAsOftenAsAPlanThatKnowsTheModel) {
  const auto model = test::TrainOnSample(Rendezvous(), 11);
  ASSERT_OK(model);
  const auto flown = test::FlyBestInputs(
      Rendezvous(), *model,
      Eigen::Map<const Matrix>(kRendezvousStart.data(), 1, 4), 2000);
  ASSERT_OK(flown);
  EXPECT_GE((*flown)[0], 0.97);
}

TEST(Learned, TheRuntimeAgreesWithDoublePrecisionEvenFarFromZero) {
  int checked = 0;
  for (const System& system : test::InventedSystems()) {
    if (system.name != "odd_scales_and_constants" &&
        system.name != "car_among_obstacles")
      continue;
    Reporter reporter;
    schema::Model model =
        *StartModel(*ParseProblem(system.problem, system.name));
    const auto learned =
        TrainLearned(SampleTransitions(system, system.samples, 1),
                     WithEffort(0.1), reporter, model);
    ASSERT_OK(learned);
    EXPECT_GT(learned->rounding_error, 0);
    EXPECT_LT(learned->rounding_error, 1e-4) << system.name;
    ++checked;
  }
  EXPECT_EQ(checked, 2);
}

TEST(Learned, GivesTheSameBytesAtAnyThreadCount) {
  for (const char* name : {"quadrotor", "controlled-integrator"}) {
    const System& system = *FindSystem(name);
    const Dataset data = SampleEpisodes(system, 150, 5, 1);
    std::vector<std::string> files;
    for (const int threads : {1, 3}) {
      SetThreadCount(threads);
      Reporter reporter;
      const auto model = Train(*ParseProblem(system.problem, name), data,
                               WithEffort(0.02), reporter);
      ASSERT_OK(model);
      files.push_back(SealModel(*model));
    }
    EXPECT_TRUE(files[0] == files[1]) << name;
  }
}

}  // namespace
}  // namespace reachmon::trainer
