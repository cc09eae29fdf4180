#include "trainer/methods/path/held_out.h"

#include <optional>

#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {
namespace {

constexpr double kWidenings[] = {1, 1.05, 1.1, 1.2, 1.3, 1.45, 1.6};
constexpr int kWideningCount = std::size(kWidenings);

// Sums over trials, for the plain fit and the mirrored.
struct Tally {
  Eigen::Matrix<double, 2, kWideningCount> loss =
      Eigen::Matrix<double, 2, kWideningCount>::Zero();
  Eigen::Vector2d square_gap =
      Eigen::Vector2d::Zero();  // Between the two halves' logits.
  Eigen::Vector2d small_risks = Eigen::Vector2d::Zero();
};

double LogitOf(float probability) {
  constexpr double kLeast = 1e-5;
  return std::log((probability + kLeast) / (1 - probability + kLeast));
}

// Fit 2 * mirrored + half did not see that half.
using Fits = std::array<std::optional<PathNetwork>, 4>;

void TallyHalf(const Examples& examples, const std::vector<Index>& unseen,
               const Fits& fits, int half, Tally& tally) {
  constexpr Index kMostExamples = 6'000;
  constexpr int kTrials = 6;
  Rng rng(1, half);
  const std::vector<Index> sample = Select(
      unseen,
      SampleIndices(static_cast<Index>(unseen.size()), kMostExamples, rng));
  std::array<MatrixF, 4> scores;
  for (size_t f = 0; f < fits.size(); ++f)
    scores[f] = fits[f].value().Scores(examples.z(sample, Eigen::all));
  for (Index i = 0; i < static_cast<Index>(sample.size()); ++i) {
    const auto forecast = [&](int fit) {
      return PathForecast{scores[fit].row(i).data(),
                          &fits[fit].value().shapes(),
                          examples.directed[sample[i]] != 0};
    };
    for (int t = 0; t < kTrials; ++t) {
      const WallTrial trial(examples, sample[i], forecast(2 * (t % 2) + half),
                            /*upright=*/false, 1, rng);
      for (int mirrored = 0; mirrored < 2; ++mirrored) {
        PathForecast widened = forecast(2 * mirrored + half);
        const double own = LogitOf(trial.Probability(widened));
        const double other =
            LogitOf(trial.Probability(forecast(2 * mirrored + 1 - half)));
        // Risks from about 5% to 0.1%.
        if (const double mean = (own + other) / 2; mean > 3 && mean < 7) {
          tally.square_gap[mirrored] += (own - other) * (own - other);
          ++tally.small_risks[mirrored];
        }
        for (int w = 0; w < kWideningCount; ++w) {
          float wide[kMostScores] = {};
          std::copy_n(scores[2 * mirrored + half].row(i).data(),
                      scores[0].cols(), wide);
          for (int track = 0; track < kHeightTrack; ++track)
            wide[SpreadScore(track)] +=
                static_cast<float>(std::log(kWidenings[w]));
          widened.scores = wide;
          const double logit = LogitOf(trial.Probability(widened));
          tally.loss(mirrored, w) +=
              std::log1p(std::exp(trial.crossed() ? logit : -logit));
        }
      }
    }
  }
}

}  // namespace

HeldOutFindings CrossCheck(const Examples& examples, const Fold& halves,
                           PathFitOptions options) {
  const std::vector<Index>* const parts[] = {&halves.fitted, &halves.held_out};
  Fits fits;
  ParallelFor(fits.size(), [&](Index f) {
    PathFitOptions own = options;
    own.mirrored = f >= 2;
    fits[f].emplace(examples, *parts[1 - f % 2], own);
  });
  Tally tally;
  for (int half = 0; half < 2; ++half)
    TallyHalf(examples, *parts[half], fits, half, tally);
  Index mirrored = 0;
  Index widening = 0;
  tally.loss.minCoeff(&mirrored, &widening);
  // Each half's fit has twice the variance of the whole's, and their gap twice
  // that.
  return {mirrored == 1, kWidenings[widening],
          std::sqrt(tally.square_gap[mirrored] /
                    std::max(1.0, tally.small_risks[mirrored]) / 4)};
}

}  // namespace reachmon::trainer
