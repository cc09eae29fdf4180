#include <cmath>

#include "gtest/gtest.h"
#include "trainer/assess/validation/scores.h"
#include "trainer/assess/validation/threshold.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {
namespace {

TEST(Scorer, GivesTheScoresWorkedOutByHand) {
  Scorer scorer;
  scorer.Add(0, {0.75F, Status::kOk}, true);
  scorer.Add(0, {0.75F, Status::kOk}, false);
  scorer.Add(7, {0.5F, Status::kOutOfSupport}, true);
  scorer.Add(3, {1, Status::kOk}, true);
  const Scores scores = scorer.Finish(2);
  EXPECT_EQ(scores.windows, 4);
  EXPECT_EQ(scores.episodes, 3);
  EXPECT_DOUBLE_EQ(scores.base_rate, 0.75);
  EXPECT_DOUBLE_EQ(scores.brier.value, (0.0625 + 0.5625 + 0.25) / 4);
  EXPECT_DOUBLE_EQ(scores.log_loss.value, -std::log(0.75 * 0.25 * 0.5) / 4);
  EXPECT_DOUBLE_EQ(scores.calibration_error.value, (2 * 0.25 + 0.5) / 4);
  EXPECT_DOUBLE_EQ(scores.out_of_support.value, 0.25);
  EXPECT_EQ(scores.bins[7].windows, 2);
  EXPECT_DOUBLE_EQ(scores.bins[7].success.value, 0.5);
}

TEST(Scorer, GivesAFiniteLossForAWrongCertaintyAndNoIntervalForOneEpisode) {
  Scorer scorer;
  scorer.Add(0, {1, Status::kOk}, false);
  const Scores scores = scorer.Finish(1);
  EXPECT_NEAR(scores.log_loss.value, 13.8, 0.1);
  EXPECT_TRUE(std::isnan(scores.brier.low));
  EXPECT_TRUE(std::isnan(scores.calibration_error.high));
}

TEST(Scorer, DoesNotRuleOutWhatAFewEpisodesNeverShowed) {
  Scorer scorer;
  for (int i = 0; i < 500; ++i) scorer.Add(i % 5, {0.75F, Status::kOk}, true);
  const Scores scores = scorer.Finish(1);
  // Clopper and Pearson's interval for 5 of 5.
  EXPECT_NEAR(scores.bins[7].success.low, 0.478, 0.001);
  EXPECT_NEAR(scores.out_of_support.high, 0.522, 0.001);
}

// Each episode is one toss seen 50 times. Resampling windows would give
// intervals a seventh as wide, which would seldom cover.
TEST(Scorer, IntervalsCoverTheTruthThoughWindowsRepeatWithinEpisodes) {
  constexpr int kRepetitions = 100;
  int brier_covered = 0;
  int calibration_covered = 0;
  for (int repetition = 0; repetition < kRepetitions; ++repetition) {
    Rng rng(repetition);
    Scorer scorer;
    for (int episode = 0; episode < (repetition % 2 ? 80 : 400); ++episode) {
      const auto p = static_cast<float>(rng.Uniform());
      const bool success = rng.Uniform() < p;
      for (int i = 0; i < 50; ++i) {
        scorer.Add(episode, {p, Status::kOk}, success);
      }
    }
    const Scores scores = scorer.Finish(1);
    // The integral of p (1 - p).
    brier_covered += scores.brier.low < 1 / 6.0 && 1 / 6.0 < scores.brier.high;
    calibration_covered += scores.calibration_error.low == 0;
  }
  EXPECT_GE(brier_covered, 88);
  EXPECT_LT(brier_covered, kRepetitions);
  EXPECT_GE(calibration_covered, 88);
}

constexpr Promise kPromise = {0.02, 0.95};

// Estimates from 1 down to 0, none of which fails.
std::vector<Forecast> Successes(int count) {
  std::vector<Forecast> trials(count);
  for (int i = 0; i < count; ++i)
    trials[i].probability = 1 - (i + 0.5F) / count;
  return trials;
}

// 0.98^148 = 0.0503 and 0.98^149 = 0.0493.
TEST(FindThreshold, NeedsAsManyTrialsAsTheBinomialTailSays) {
  EXPECT_EQ(LeastTrials(kPromise), 149);
  EXPECT_TRUE(std::isinf(FindThreshold({}, kPromise).value));
  EXPECT_TRUE(std::isinf(FindThreshold(Successes(148), kPromise).value));
  EXPECT_EQ(FindThreshold(Successes(149), kPromise).accepted, 149);
  EXPECT_EQ(TrialsNeeded(Successes(20), kPromise), 149);
}

TEST(FindThreshold, OutlivesFailuresAmongTheHighestEstimates) {
  std::vector<Forecast> trials = Successes(2000);
  for (int i = 0; i < 2000; ++i) trials[i].failed = i < 3 || i >= 1000;
  const Threshold threshold = FindThreshold(trials, kPromise);
  EXPECT_NEAR(threshold.value, 0.5, 0.011);
  EXPECT_GE(threshold.failures, 3);
}

TEST(FindThreshold, AcceptsEqualEstimatesTogetherOrNotAtAll) {
  std::vector<Forecast> trials(3000, {0.9F, false});
  for (int i = 2700; i < 3000; ++i) trials[i].failed = true;
  EXPECT_TRUE(std::isinf(FindThreshold(trials, kPromise).value));
  EXPECT_EQ(TrialsNeeded(trials, kPromise), std::nullopt);

  trials.resize(4000, {0.95F, false});
  const Threshold threshold = FindThreshold(trials, kPromise);
  EXPECT_EQ(threshold.accepted, 1000);
  EXPECT_GT(threshold.value, 0.9F + 1e-5F);
}

TEST(TrialsNeeded, IsEnoughAtTheSameRateOfFailure) {
  const auto one_in_a_hundred = [](int count) {
    std::vector<Forecast> trials(count, {0.9F, false});
    for (int i = 50; i < count; i += 100) trials[i].failed = true;
    return trials;
  };
  ASSERT_TRUE(std::isinf(FindThreshold(one_in_a_hundred(300), kPromise).value));
  const int needed = TrialsNeeded(one_in_a_hundred(300), kPromise).value_or(0);
  EXPECT_EQ(FindThreshold(one_in_a_hundred(needed), kPromise).value, 0);
  EXPECT_TRUE(
      std::isinf(FindThreshold(one_in_a_hundred(needed / 2), kPromise).value));
}

// With uniform estimates p that fail with chance slope (1 - p) + floor, the
// risk above t is slope (1 - t) / 2 + floor. The second case is the hardest for
// the rule: every threshold breaks the promise, but only just.
TEST(FindThreshold, KeepsThePromiseOverRepetitionsWhereTheRiskIsScored) {
  const struct {
    double slope;
    double floor;
    int least_certified;
  } cases[] = {{0.1, 0, 190}, {0, 0.0201, 0}, {-0.03, 0.035, 0}};
  for (const auto& [slope, floor, least_certified] : cases) {
    int certified = 0;
    int broken = 0;
    for (int repetition = 0; repetition < 200; ++repetition) {
      Rng rng(repetition);
      std::vector<Forecast> trials(10'000);
      for (Forecast& trial : trials) {
        trial.probability = static_cast<float>(rng.Uniform());
        trial.failed = rng.Uniform() < slope * (1 - trial.probability) + floor;
      }
      const double t = FindThreshold(trials, kPromise).value;
      if (std::isinf(t)) continue;
      ++certified;
      broken += slope * (1 - t) / 2 + floor > kPromise.risk;
    }
    EXPECT_GE(certified, least_certified) << slope;
    EXPECT_LE(broken, 10) << slope;
  }
}

}  // namespace
}  // namespace reachmon::trainer
