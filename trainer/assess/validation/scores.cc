#include "trainer/assess/validation/scores.h"

#include <algorithm>
#include <cmath>

#include "trainer/core/base/parallel.h"
#include "trainer/core/base/random.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

constexpr Index kLots = 250;
constexpr Index kResamples = 1000;
constexpr double kCoverage = 0.95;
// Bounds the log loss of a wrong 0 or 1, at 13.8.
constexpr double kLeastProbability = 1e-6;

// The columns of a row of sums. The last three hold one number for each bin.
enum Column : int {
  kWindows,
  kSquaredError,
  kLogLoss,
  kOutOfSupport,
  kBinWindows,
  kBinEstimates = kBinWindows + kBins,
  kBinSuccesses = kBinEstimates + kBins,
  kColumns = kBinSuccesses + kBins,
};

// Column sums of the lots, drawn with replacement. None for a single lot.
Matrix Resample(const Matrix& lots) {
  Matrix totals = Matrix::Zero(lots.rows() > 1 ? kResamples : 0, kColumns);
  ParallelRanges(totals.rows(), 100, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Rng rng(/*seed=*/1, i);
      for (Index draw = 0; draw < lots.rows(); ++draw) {
        totals.row(i) += lots.row(rng.Below(lots.rows()));
      }
    }
  });
  return totals;
}

// The ratio of two columns, with a percentile interval.
Measure Ratio(const RowVector& total, const Matrix& resampled, int over,
              int under) {
  Measure measure = {total[over] / total[under]};
  Vector ratios(resampled.rows());
  Index count = 0;
  for (const auto& row : resampled.rowwise()) {
    if (row[under] > 0) ratios[count++] = row[over] / row[under];
  }
  if (count == 0) return measure;
  measure.low = Quantile(ratios.head(count), (1 - kCoverage) / 2);
  measure.high = Quantile(ratios.head(count), (1 + kCoverage) / 2);
  return measure;
}

// A Ratio() that counts events. With none, or nothing else, every resample
// agrees; the exact binomial bound over the lots then gives the interval.
Measure Share(const Matrix& lots, const Matrix& resampled, int over,
              int under) {
  Measure share = Ratio(lots.colwise().sum(), resampled, over, under);
  if (resampled.rows() == 0) return share;
  const double least = std::pow((1 - kCoverage) / 2,
                                1.0 / (lots.col(under).array() > 0).count());
  if (share.value == 0) share.high = 1 - least;
  if (share.value == 1) share.low = least;
  return share;
}

// Each bin's part of the mean of p - y.
RowVector Gaps(const RowVector& total) {
  return (total.segment(kBinEstimates, kBins) -
          total.segment(kBinSuccesses, kBins)) /
         total[kWindows];
}

// The error is the 1-norm of the gaps, which noise only inflates, so a
// percentile interval would exclude zero even for a perfect model. Instead,
// | |g|_1 - |true g|_1 | <= |g - true g|_1, and the right side is resampled.
Measure CalibrationError(const RowVector& total, const Matrix& resampled) {
  const RowVector gaps = Gaps(total);
  Measure measure = {gaps.lpNorm<1>()};
  if (resampled.rows() == 0) return measure;
  Vector distances(resampled.rows());
  for (Index i = 0; i < resampled.rows(); ++i) {
    distances[i] = (Gaps(resampled.row(i)) - gaps).lpNorm<1>();
  }
  const double reach = Quantile(distances, kCoverage);
  measure.low = std::max(0.0, measure.value - reach);
  measure.high = std::min(1.0, measure.value + reach);
  return measure;
}

}  // namespace

Quantities Scores::AsQuantities() const {
  constexpr int kDigits = 5;
  Quantities quantities = {{"steps", steps},
                           {"windows", windows},
                           {"episodes", episodes},
                           {"base_rate", base_rate, kDigits},
                           {"base_brier", base_brier(), kDigits}};
  const std::pair<std::string, Measure> measures[] = {
      {"brier", brier},
      {"log_loss", log_loss},
      {"calibration_error", calibration_error},
      {"out_of_support", out_of_support}};
  for (const auto& [name, measure] : measures) {
    quantities.emplace_back(name, measure.value, kDigits);
    quantities.emplace_back(name + "_low", measure.low, kDigits);
    quantities.emplace_back(name + "_high", measure.high, kDigits);
  }
  return quantities;
}

Scorer::Scorer() : sums_(Matrix::Zero(kLots, kColumns)) {}

void Scorer::Add(Index episode, const Estimate& estimate, bool success) {
  if (episode >= static_cast<Index>(lot_.size())) lot_.resize(episode + 1, -1);
  if (lot_[episode] < 0) lot_[episode] = episodes_++ % kLots;
  const double p = estimate.probability;
  const double y = success ? 1 : 0;
  const int bin = std::min(static_cast<int>(p * kBins), kBins - 1);
  auto sums = sums_.row(lot_[episode]);
  sums[kWindows] += 1;
  sums[kSquaredError] += (p - y) * (p - y);
  sums[kLogLoss] -= std::log(std::max(success ? p : 1 - p, kLeastProbability));
  sums[kOutOfSupport] += estimate.status == Status::kOutOfSupport ? 1 : 0;
  sums[kBinWindows + bin] += 1;
  sums[kBinEstimates + bin] += p;
  sums[kBinSuccesses + bin] += y;
}

Scores Scorer::Finish(int steps) const {
  const Matrix lots = sums_.topRows(std::min<Index>(episodes_, kLots));
  const RowVector total = lots.colwise().sum();
  const Matrix resampled = Resample(lots);

  Scores scores;
  scores.steps = steps;
  scores.windows = std::llround(total[kWindows]);
  scores.episodes = episodes_;
  scores.base_rate =
      total.segment(kBinSuccesses, kBins).sum() / total[kWindows];
  scores.brier = Ratio(total, resampled, kSquaredError, kWindows);
  scores.log_loss = Ratio(total, resampled, kLogLoss, kWindows);
  scores.calibration_error = CalibrationError(total, resampled);
  scores.out_of_support = Share(lots, resampled, kOutOfSupport, kWindows);
  for (int bin = 0; bin < kBins; ++bin) {
    const double windows = total[kBinWindows + bin];
    if (windows == 0) continue;
    scores.bins[bin] = {
        std::llround(windows), total[kBinEstimates + bin] / windows,
        Share(lots, resampled, kBinSuccesses + bin, kBinWindows + bin)};
  }
  return scores;
}

}  // namespace reachmon::trainer
