#include "tests/support/accuracy.h"

#include "tests/support/invented_systems.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/learned/learned.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/rendezvous.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

TrainOptions WithEffort(double effort) {
  TrainOptions options;
  options.effort = effort;
  return options;
}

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
    ExpectMeanError(test::RandomBenchmark(*FindSystem(name), 200, 2000), {},
                    0.025);
  }
}

class InventedSystem : public testing::TestWithParam<size_t> {};

TEST_P(InventedSystem, IsLearnedWithoutTuning) {
  const System& system = test::InventedSystems()[GetParam()];
  // 128 features cannot follow ten coupled states closely, and training says
  // so.
  const double limit = system.states.size() < 10 ? 0.03 : 0.09;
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
  EXPECT_GE((*flown)[0], 0.87);
}

TEST(Learned, TheRuntimeAgreesWithDoublePrecisionEvenFarFromZero) {
  for (const System& system : test::InventedSystems()) {
    if (system.name != "odd_scales_and_constants" &&
        system.name != "car_among_obstacles")
      continue;
    Reporter reporter;
    const auto learned = TrainLearned(
        *ParseProblem(system.problem, system.name),
        SampleTransitions(system, system.samples, 1), {{}, 1, 0.1}, reporter);
    ASSERT_OK(learned);
    EXPECT_GT(learned->rounding_error, 0);
    EXPECT_LT(learned->rounding_error, 1e-4) << system.name;
  }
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
