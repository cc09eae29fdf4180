#include "trainer/methods/learned/lower_bound.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "trainer/core/numerics/dense.h"
#include "trainer/methods/learned/halving.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace lower = settings::lower;

// What a trial says, in the log of the odds of failure.
struct Shortfall {
  Shortfall(const HalvedTrial& trial, double least_risk)
      : steps_left(trial.steps_left), weight(trial.weight) {
    const auto logit = [](double failures, double paths) {
      return std::log((failures + 0.5) / (paths - failures + 0.5));
    };
    const auto variance = [](double failures, double paths) {
      return 1 / (failures + 1) + 1 / (paths - failures + 1);
    };
    const auto [first, second] = trial.failures;
    const double paths = 2 * trial.repeats;
    const double predicted = std::log(trial.odds + least_risk);
    const double risk = (first + second) / paths;
    const bool fails = risk > 1 - lower::kSure;
    counts = risk >= lower::kSure && (!fails || predicted < lower::kHopeless);
    if (!counts) return;
    size =
        (fails ? lower::kHopeless : logit(first + second, paths)) - predicted;
    if (fails) return;
    noise = variance(first + second, paths);
    data_variance =
        (std::pow(logit(first, trial.repeats) - logit(second, trial.repeats),
                  2) -
         variance(first, trial.repeats) - variance(second, trial.repeats)) /
        4;
  }

  int steps_left;
  double weight;
  bool counts;       // Whether a bound could be too high here.
  double size = 0;   // By how much the network's risk is too low.
  double noise = 0;  // The variance of that, from having few rollouts.
  double data_variance = 0;
};

// Where the shortfalls are large, as weights of the regressors. It takes that
// out of their sizes. Starts that need no margin hold it down, though lightly.
Vector FitShape(const std::vector<HalvedTrial>& trials,
                std::vector<Shortfall>& shortfalls) {
  constexpr int kRounds = 5;
  constexpr double kIdleWeight = 0.1;
  const auto count = static_cast<Index>(trials.size());
  const Index size = trials[0].regressors.size();
  Matrix design(count, size + 2);
  Vector targets(count);
  for (Index i = 0; i < count; ++i) {
    design.row(i) << trials[i].regressors.cast<double>(), 1,
        std::log(trials[i].steps_left);
    targets[i] = std::max(-1.0, shortfalls[i].size);
  }
  Vector shape = Vector::Zero(size + 2);
  for (int round = 0; round < kRounds; ++round) {
    const Vector misses = targets - design * shape;
    const Vector roots = Vector::NullaryExpr(count, [&](Index i) {
      return std::sqrt(
          (shortfalls[i].counts ? 2 : kIdleWeight) *
          (misses[i] > 0 ? lower::kExpectile : 1 - lower::kExpectile));
    });
    const Matrix weighted = roots.asDiagonal() * design;
    Matrix normal = Gram(weighted);
    normal.diagonal().array() += lower::kPrecision;
    shape =
        normal.llt().solve(weighted.transpose() * roots.cwiseProduct(targets));
  }
  for (Index i = 0; i < count; ++i)
    shortfalls[i].size -= design.row(i).head(size).dot(shape.head(size));
  return shape.head(size);
}

// The rows of a log that is sampled faster than the step share their steps.
double CountSteps(const Dataset& data) {
  double rows = 1;
  double chained = 1;
  for (size_t row = 0; row < data.successor.size(); ++row) {
    if (data.successor[row] < 0) continue;
    rows += static_cast<double>(data.successor[row] - static_cast<Index>(row));
    ++chained;
  }
  return static_cast<double>(data.size()) * chained / rows;
}

double UnseenMisfit(const LearnedSystem& system) {
  if (system.dynamics.motion().curved_states() == 0) return 0;
  return std::min(lower::kMostUnseenMisfit,
                  lower::kRowsToSeeCurves * system.coordinates.size() /
                      static_cast<double>(system.data.size()));
}

// The rest of the margin at one head, from trials with like numbers of steps.
// The errors are independent, so they add in squares.
double MarginAt(int steps_left, std::vector<Shortfall> shortfalls,
                double unseen) {
  double total = 0;
  double noise = 0;
  double data_variance = 0;
  for (Shortfall& shortfall : shortfalls) {
    const double ratio = static_cast<double>(shortfall.steps_left) / steps_left;
    shortfall.weight *= std::pow(std::min(ratio, 1 / ratio), 3);
    total += shortfall.weight;
    noise += shortfall.weight * shortfall.noise;
    data_variance += shortfall.weight * shortfall.data_variance;
  }
  const auto quantile = [&](double share) {
    auto at = shortfalls.begin();
    for (double below = at->weight;
         below < share * total && at + 1 != shortfalls.end();)
      below += (++at)->weight;
    return at->size;
  };
  const double median = quantile(0.5);
  const double fit = std::pow(quantile(lower::kCoverage) - median, 2) -
                     std::pow(lower::kCoverageDeviations, 2) * noise / total;
  const double data =
      std::pow(lower::kDataDeviations, 2) * data_variance / total;
  // The noise that was taken out is itself known only roughly.
  return median + std::sqrt(std::max(noise / total, fit) + std::max(0.0, data) +
                            unseen * unseen);
}

}  // namespace

LowerBound FitLowerBound(const LearnedSystem& system, const ValueFit& fit,
                         const ObservedLabels* blend, uint64_t seed,
                         Reporter& reporter) {
  const RiskNetwork& network = fit.network;
  const double least_risk =
      std::min(system.dynamics.noise().dependence(),
               1.0 * system.goal.MostSteps(system.goal.horizon())) /
      static_cast<double>(system.data.size());
  const std::vector<HalvedTrial> trials =
      FlyHalves(system, network, blend,
                std::clamp(lower::kWorkShare * fit.budget_in_paths,
                           lower::kLeastPaths, lower::kMostPaths),
                seed, reporter);
  std::vector<Shortfall> shortfalls;
  shortfalls.reserve(trials.size());
  for (const HalvedTrial& trial : trials)
    shortfalls.emplace_back(trial, least_risk);
  const auto is_idle = [](const Shortfall& shortfall) {
    return !shortfall.counts;
  };
  const bool blind =
      static_cast<Index>(shortfalls.size()) -
          std::count_if(shortfalls.begin(), shortfalls.end(), is_idle) <
      lower::kLeastTrials;
  const Vector shape = blind ? Vector::Zero(network.features() + network.size())
                             : FitShape(trials, shortfalls);
  shortfalls.erase(
      std::remove_if(shortfalls.begin(), shortfalls.end(), is_idle),
      shortfalls.end());
  std::sort(
      shortfalls.begin(), shortfalls.end(),
      [](const Shortfall& a, const Shortfall& b) { return a.size < b.size; });

  const std::vector<int>& steps = network.head_steps();
  Matrix heads(steps.size(), 1 + network.size());
  for (Index h = 0; h < heads.rows(); ++h) {
    heads.row(h) << (blind
                         ? lower::kBlindMargin
                         : MarginAt(steps[h], shortfalls,
                                    blend == nullptr ? UnseenMisfit(system)
                                                     : lower::kUnseenInBlend)),
        shape.tail(network.size()).transpose();
  }
  // The margin multiplies the least risk, and so does part of the floor's work.
  double least_margin = trials.empty() ? 0 : HUGE_VAL;
  for (const HalvedTrial& trial : trials)
    least_margin =
        std::min(least_margin, heads(heads.rows() - 1, 0) +
                                   trial.regressors.cast<double>().dot(shape));
  const double floor = system.goal.horizon() / CountSteps(system.data) /
                       std::exp(std::max(0.0, least_margin));
  // The model's row is a logit of success.
  return {
      network.WithMargin(-shape.head(network.features()).transpose(), -heads),
      std::max(least_risk, floor)};
}

}  // namespace reachmon::trainer
