#include "trainer/methods/learned/drift/drift_limits.h"

#include <algorithm>

#include "runtime/src/arithmetic.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

using internal::DriftTest;

constexpr size_t kDriftSums = 3;  // For each state.

// For each run, the peak of the sums of a push, and of the sum of noise.
Matrix PeaksOfRuns(const Vector& errors, DriftTest test) {
  constexpr Index kSteps = settings::drift::kRunSteps;
  test.push_limit = test.noise_limit = HUGE_VALF;
  Matrix peaks = Matrix::Zero((errors.size() + kSteps - 1) / kSteps, 2);
  for (Index run = 0; run < peaks.rows(); ++run) {
    float sums[kDriftSums] = {};
    for (Index i = run * kSteps;
         i < std::min(errors.size(), (run + 1) * kSteps); ++i) {
      internal::AddToSums(&test, static_cast<float>(errors[i]), sums);
      peaks(run, 0) = std::max<double>({peaks(run, 0), sums[0], sums[1]});
      peaks(run, 1) = std::max<double>(peaks(run, 1), sums[2]);
    }
  }
  return peaks;
}

}  // namespace

std::vector<Index> InChains(const std::vector<int32_t>& successors) {
  std::vector<Index> order;
  std::vector<bool> taken(successors.size());
  for (Index first = 0; first < static_cast<Index>(successors.size());
       ++first) {
    for (Index row = first; row >= 0 && !taken[row]; row = successors[row]) {
      taken[row] = true;
      order.push_back(row);
    }
  }
  return order;
}

Vector NewErrors(const Vector& errors, const std::vector<int32_t>& successors,
                 double lingering) {
  Vector fresh = std::sqrt(1 - lingering * lingering) * errors;
  for (Index i = 0; i < errors.size(); ++i) {
    if (successors[i] >= 0)
      fresh[successors[i]] = errors[successors[i]] - lingering * errors[i];
  }
  return fresh;
}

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

// Each limit is at least what Gaussian errors need, and what its own sum needs
// in most runs. They then rise together, until few runs pass any.
void SetDriftLimits(const Matrix& errors, std::vector<DriftTest>& tests) {
  namespace drift = settings::drift;
  constexpr double kMostRuns = 0.9;
  // The log of the ratio of likelihoods, for each unit of the sum of noise.
  constexpr double kNoiseEvidence = 0.42;
  // A sum passes a log ratio of L about once in 10 exp(L) steps.
  const auto evidence = [&](double alarms) {
    return std::log(static_cast<double>(kDriftSums * tests.size()) *
                    drift::kRunSteps / 10 / alarms);
  };
  Matrix limits(tests.size(), 2);
  Vector worst;
  for (Index j = 0; j < limits.rows(); ++j) {
    DriftTest& test = tests[j];
    // Of a steady push, only this share is new at each step.
    const double fresh = std::sqrt((1 - test.lingering) / (1 + test.lingering));
    test.allowance = static_cast<float>(std::max(
        drift::kLeastAllowance, std::min(1.0, fresh) * drift::kPush / 2));
    const Matrix peaks = drift::kHeadroom * PeaksOfRuns(errors.col(j), test);
    // What that push passes in time in nine runs of ten.
    const double prompt = test.allowance * drift::kPromptSteps -
                          1.3 * std::sqrt(drift::kPromptSteps);
    limits(j, 0) = std::max(
        std::clamp(prompt,
                   evidence(drift::kMostGaussianAlarms) / (2 * test.allowance),
                   evidence(drift::kGaussianAlarms) / (2 * test.allowance)),
        Quantile(peaks.col(0), kMostRuns));
    limits(j, 1) = std::max(evidence(drift::kGaussianAlarms) / kNoiseEvidence,
                            Quantile(peaks.col(1), kMostRuns));
    const Vector shares =
        (peaks.array().rowwise() / limits.row(j).array()).rowwise().maxCoeff();
    worst = j == 0 ? shares : worst.cwiseMax(shares);
  }
  limits *= std::max(1.0, Quantile(worst, 1 - drift::kHeldOutAlarms));
  for (Index j = 0; j < limits.rows(); ++j) {
    tests[j].push_limit = static_cast<float>(limits(j, 0));
    tests[j].noise_limit = static_cast<float>(limits(j, 1));
  }
}

}  // namespace reachmon::trainer
