#include "trainer/methods/learned/calibrate/drift_limits.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <map>

#include "runtime/src/arithmetic.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

using internal::DriftTest;

enum DriftLimit { kPushLimit, kNoiseLimit, kGainLimit, kDriftLimits };

// The rows of each run, chain by chain. A run is a whole flight, or as many
// short ones as have kRunSteps.
std::vector<std::vector<Index>> DriftRuns(const DriftSample& sample) {
  std::map<int, std::vector<Index>> flights;
  std::vector<bool> taken(sample.successors.size());
  for (Index first = 0; first < sample.errors.rows(); ++first) {
    for (Index row = first; row >= 0 && !taken[row];
         row = sample.successors[row]) {
      taken[row] = true;
      flights[sample.groups[row]].push_back(row);
    }
  }
  std::vector<std::vector<Index>> runs(1);
  for (const auto& [group, rows] : flights) {
    if (runs.back().size() >= settings::drift::kRunSteps - 1)
      runs.emplace_back();
    runs.back().insert(runs.back().end(), rows.begin(), rows.end());
  }
  return runs;
}

// For each run, the peak that each limit has to meet.
Matrix PeaksOfRuns(const DriftSample& sample,
                   const std::vector<std::vector<Index>>& runs, Index j,
                   DriftTest test) {
  test.push_limit = test.noise_limit = HUGE_VALF;
  Matrix peaks = Matrix::Zero(static_cast<Index>(runs.size()), kDriftLimits);
  for (Index run = 0; run < peaks.rows(); ++run) {
    float sums[4] = {};
    for (const Index i : runs[run]) {
      const auto error = static_cast<float>(sample.errors(i, j));
      internal::AddToSums(&test, error, sums);
      if (sample.changes.cols() > 0) {
        internal::AddToGain(
            HUGE_VALF,
            internal::ShiftOfHalving(&test,
                                     static_cast<float>(sample.changes(i, j))),
            error, &sums[3]);
      }
      peaks.row(run) = peaks.row(run).cwiseMax(
          Eigen::RowVector3d(std::max(sums[0], sums[1]), sums[2], sums[3]));
    }
  }
  return peaks;
}

// What a sum needs if its errors are Gaussian. It sets the test's allowance.
Eigen::RowVector3d GaussianLimits(size_t tests, DriftTest& test) {
  namespace drift = settings::drift;
  // The log of the ratio of likelihoods, for each unit of the sum of noise.
  constexpr double kNoiseEvidence = 0.42;
  // A sum passes a log ratio of L about once in 10 exp(L) steps.
  const auto evidence = [&](double alarms) {
    return std::log(static_cast<double>(3 * tests) * drift::kRunSteps / 10 /
                    alarms);
  };
  // Of a steady push, only this share is new at each step.
  const double fresh = std::sqrt((1 - test.lingering) / (1 + test.lingering));
  test.allowance = static_cast<float>(std::max(
      drift::kLeastAllowance, std::min(1.0, fresh) * drift::kPush / 2));
  // What that push passes in time in nine runs of ten.
  const double prompt = test.allowance * drift::kPromptSteps -
                        1.3 * std::sqrt(drift::kPromptSteps);
  return {
      std::clamp(prompt,
                 evidence(drift::kMostGaussianAlarms) / (2 * test.allowance),
                 evidence(drift::kGaussianAlarms) / (2 * test.allowance)),
      evidence(drift::kGaussianAlarms) / kNoiseEvidence,
      drift::kLeastGainLimit};
}

// In deviations of `count` Gaussian values: what one more passes with this
// chance.
double PredictionWidth(Index count, double chance) {
  constexpr double kWidest = 6;
  const auto size = static_cast<double>(std::max<Index>(2, count));
  return std::min(kWidest,
                  std::sqrt(1 + 1 / size) *
                      quantile(boost::math::students_t(size - 1), 1 - chance));
}

}  // namespace

void AppendTest(const DriftTest& test, schema::Drift& drift) {
  for (const float value :
       {test.least_log_spread, test.most_log_spread, test.lingering,
        test.allowance, test.push_limit, test.noise_limit})
    drift.add_tests(value);
}

double ClippedDeviation(const Vector& errors) {
  constexpr int kRounds = 20;
  double deviation = errors.cwiseAbs().maxCoeff();
  for (int round = 0; round < kRounds; ++round) {
    deviation = std::sqrt(errors.cwiseAbs()
                              .cwiseMin(internal::kWildError * deviation)
                              .array()
                              .square()
                              .mean());
  }
  return deviation;
}

// Each limit is what a new flight will seldom pass, and at least what Gaussian
// errors need. A few flights can be far wilder than the rest, so the limits
// then rise together, until few runs pass any that was set without them.
std::vector<float> SetDriftLimits(const DriftSample& sample,
                                  std::vector<DriftTest>& tests) {
  namespace drift = settings::drift;
  const std::vector<std::vector<Index>> runs = DriftRuns(sample);
  const auto count = static_cast<Index>(runs.size());
  Matrix limits(tests.size(), kDriftLimits);
  const double width = PredictionWidth(
      count, drift::kFlightAlarms / static_cast<double>(limits.size()));
  Vector worst = Vector::Zero(count);
  for (Index j = 0; j < limits.rows(); ++j) {
    limits.row(j) = GaussianLimits(tests.size(), tests[j]);
    const Matrix peaks = PeaksOfRuns(sample, runs, j, tests[j]);
    for (int k = 0; k < kDriftLimits; ++k) {
      const double least = limits(j, k);
      // The peaks of flights are about log-normal, except for the low ones.
      const Eigen::ArrayXd logs = peaks.col(k).array().max(least / 3).log();
      const auto bound = [&](double sum, double squares, double size) {
        const double variance =
            std::max(0.0, squares - sum * sum / size) / std::max(1.0, size - 1);
        return std::max(least,
                        std::exp(sum / size + width * std::sqrt(variance)));
      };
      const double sum = logs.sum();
      const double squares = logs.square().sum();
      const auto size = static_cast<double>(count);
      limits(j, k) = bound(sum, squares, size);
      for (Index run = 0; run < count && count > 1; ++run) {
        worst[run] = std::max(
            worst[run],
            peaks(run, k) / bound(sum - logs[run],
                                  squares - logs[run] * logs[run], size - 1));
      }
    }
  }
  limits *= std::max(1.0, Quantile(worst, 1 - drift::kHeldOutAlarms));
  std::vector<float> gain_limits;
  for (Index j = 0; j < limits.rows(); ++j) {
    tests[j].push_limit = static_cast<float>(limits(j, kPushLimit));
    tests[j].noise_limit = static_cast<float>(limits(j, kNoiseLimit));
    if (sample.changes.cols() > 0)
      gain_limits.push_back(static_cast<float>(limits(j, kGainLimit)));
  }
  return gain_limits;
}

}  // namespace reachmon::trainer
