#include "gmock/gmock.h"
#include "tests/support/accuracy.h"
#include "tests/support/cruisers.h"
#include "tests/support/workspace.h"
#include "trainer/assess/validation/certify_episodes.h"

namespace reachmon::trainer {
namespace {

constexpr int kEpisodeSteps = 40;
constexpr int kWarning = 3;

// For each episode, the highest estimate in the last steps before a violation.
std::vector<float> HighestBeforeLeaving(const HostModel& model,
                                        const Dataset& data) {
  std::vector<float> highest(data.episodes.size());
  for (Index row = 0; row < data.size(); ++row) {
    if (std::abs(data.state(row, 0)) > 1 || std::abs(data.next(row, 0)) <= 1)
      continue;
    const Index episode = row / kEpisodeSteps;
    for (Index i = std::max(row + 1 - kWarning, episode * kEpisodeSteps);
         i <= row; ++i) {
      const Estimate estimate =
          model.monitor().Evaluate({static_cast<float>(data.state(i, 0))});
      if (estimate.AtLeast(0))
        highest[episode] = std::max(highest[episode], estimate.probability);
    }
  }
  return highest;
}

TEST(CertifyEpisodes, KeepsItsPromiseOverManyCalibrations) {
  constexpr int kRepeats = 400;
  constexpr double kRisk = 0.1;
  test::Cruiser walk = test::Walk(0, /*steered=*/false);
  walk.deviations = {0.15};
  walk.problem.replace(walk.problem.find("horizon: 20"), 11, "horizon: 4");
  Reporter reporter;
  const HostModel model =
      test::TrainOn(walk.problem, test::Cruise(walk, 50, kEpisodeSteps, 1),
                    reporter)
          .value();
  const std::vector<float> flights =
      HighestBeforeLeaving(model, test::Cruise(walk, 10'000, kEpisodeSteps, 2));
  // The true chance of an unwarned violation, for each calibration.
  const auto risks = [&](int episodes, double confidence) {
    return Eigen::ArrayXd::NullaryExpr(
               kRepeats,
               [&](Index repeat) {
                 const Dataset data =
                     test::Cruise(walk, episodes, kEpisodeSteps, 10 + repeat);
                 const float threshold =
                     CertifyEpisodes(Evidence(model, data),
                                     {{kRisk, confidence}, 4, kWarning},
                                     reporter)
                         ->threshold;
                 return std::count_if(flights.begin(), flights.end(),
                                      [&](float p) { return p >= threshold; }) /
                        10'000.0;
               })
        .eval();
  };
  // Three standard errors of room. The promise is also not kept by warning
  // always.
  const double mean = risks(19, 0).mean();
  EXPECT_LE(mean, kRisk + 0.012);
  EXPECT_GE(mean, kRisk - 0.02);
  EXPECT_LE((risks(60, 0.9) > kRisk).count(), 0.1 * kRepeats);
}

TEST(FailuresAllowed, FollowsTheOrderStatistic) {
  EXPECT_EQ(FailuresAllowed(8, {0.1, 0}), -1);
  EXPECT_EQ(FailuresAllowed(9, {0.1, 0}), 0);
  EXPECT_EQ(FailuresAllowed(99, {0.07, 0}), 6);
  EXPECT_EQ(FailuresAllowed(9, {1 - 1e-12, 0}), 8);
  // 0.9^28 is 0.052, and 0.9^29 is 0.047.
  EXPECT_EQ(FailuresAllowed(28, {0.1, 0.95}), -1);
  EXPECT_EQ(FailuresAllowed(29, {0.1, 0.95}), 0);
}

}  // namespace
}  // namespace reachmon::trainer
