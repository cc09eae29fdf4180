#include "trainer/methods/learned/calibrate/lower_bound.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace lower = settings::lower;

// What one start shows, in the log of the odds of failure.
struct Shortfall {
  // Each half saw so many failures in `paths`.
  void Measure(double predicted, double first, double second, double paths) {
    const auto logit = [](double failures, double of) {
      return std::log((failures + 0.5) / (of - failures + 0.5));
    };
    const auto variance = [](double failures, double of) {
      return 1 / (failures + 1) + 1 / (of - failures + 1);
    };
    const double risk = (first + second) / (2 * paths);
    const bool fails = risk > 1 - lower::kSure;
    matters = risk >= lower::kSure && (!fails || predicted < lower::kHopeless);
    if (!matters) return;
    size = (fails ? lower::kHopeless : logit(first + second, 2 * paths)) -
           predicted;
    if (fails) return;
    noise = variance(first + second, 2 * paths);
    data_variance = (std::pow(logit(first, paths) - logit(second, paths), 2) -
                     variance(first, paths) - variance(second, paths)) /
                    4;
  }

  RowVector regressors;  // The network's features, and then the point.
  int steps_left;
  double weight;         // Undoes the choice of starts that are in doubt.
  bool matters = false;  // Whether a bound could be too high here.
  double size = 0;       // By how much the network's risk is too low.
  double noise = 0;      // The variance of that, from having few rollouts.
  double data_variance = 0;
};

// A block of starts, mostly in doubt, under two labellers.
std::vector<Shortfall> TryStarts(const Simulation& simulation,
                                 const StartSampler& sampler,
                                 const std::unique_ptr<Labeller>* pair,
                                 int steps_left, int repeats, double least_risk,
                                 Rng rng) {
  constexpr int kMostPools = 40;
  const LearnedSystem& system = simulation.system;
  Matrix starts(0, system.start_size());
  std::vector<double> chances;
  for (int pools = 0; pools < kMostPools && starts.rows() < kLanes; ++pools) {
    Matrix pool = sampler.Broad(kLanes, steps_left, rng);
    if (pools % 4 != 3)
      system.steering->Choose(simulation.network, steps_left, pool);
    const VectorF risks =
        simulation.network.Risks(system.Points(pool), steps_left);
    for (Index i = 0; i < pool.rows() && starts.rows() < kLanes; ++i) {
      const double chance = std::clamp<double>(
          2 * risks[i] * (1 - risks[i]) / lower::kSure, lower::kSureShare, 1);
      if (rng.Uniform() >= chance) continue;
      Append(starts, pool.row(i));
      chances.push_back(chance);
    }
  }
  if (starts.rows() == 0) return {};
  const Labels first =
      pair[0]->Label(simulation, starts, {steps_left}, repeats, rng);
  const Labels second =
      pair[1]->Label(simulation, starts, {steps_left}, repeats, rng);
  const double paths = first.paths;
  const Panel points = BlockOfPoints(system.Points(starts));
  MatrixF regressors(simulation.network.features() + system.point_size(),
                     kLanes);
  regressors << simulation.network.Features(points).view(),
      points.view().bottomRows(system.point_size());
  const float* const odds = simulation.network.Odds(points, {steps_left})[0];
  std::vector<Shortfall> shortfalls;
  for (Index l = 0; l < starts.rows(); ++l) {
    shortfalls.push_back(
        {regressors.col(l).cast<double>(), steps_left, 1 / chances[l]});
    shortfalls.back().Measure(std::log(odds[l] + least_risk),
                              paths * first.risks[0][l],
                              paths * second.risks[0][l], paths);
  }
  return shortfalls;
}

// Where the shortfalls are large, as weights of `size` regressors. Starts that
// need no margin hold it down, though lightly.
RowVector FitShape(const std::vector<Shortfall>& shortfalls, Index size) {
  constexpr int kRounds = 5;
  constexpr double kIdleWeight = 0.1;
  const auto count = static_cast<Index>(shortfalls.size());
  Matrix design(count, size + 2);
  Vector targets(count);
  for (Index i = 0; i < count; ++i) {
    design.row(i) << shortfalls[i].regressors, 1,
        std::log(shortfalls[i].steps_left);
    targets[i] = std::max(-1.0, shortfalls[i].size);
  }
  Vector shape = Vector::Zero(size + 2);
  for (int round = 0; round < kRounds; ++round) {
    const Vector misses = targets - design * shape;
    const Vector roots = Vector::NullaryExpr(count, [&](Index i) {
      return std::sqrt(
          (shortfalls[i].matters ? 2 : kIdleWeight) *
          (misses[i] > 0 ? lower::kExpectile : 1 - lower::kExpectile));
    });
    const Matrix weighted = roots.asDiagonal() * design;
    Matrix normal = Gram(weighted);
    normal.diagonal().array() += lower::kPrecision;
    shape =
        normal.llt().solve(weighted.transpose() * roots.cwiseProduct(targets));
  }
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

// The margin at one head, from trials with like numbers of steps.
// The errors are independent, so they add in squares.
double MarginAt(int steps_left, std::vector<Shortfall> shortfalls,
                double shared_error) {
  if (shortfalls.size() < lower::kLeastTrials) return lower::kMostMargin;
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
                            shared_error * shared_error);
}

}  // namespace

LowerBound FitLowerBound(const LearnedSystem& system, const ValueFit& fit,
                         const Labeller& labeller, uint64_t seed,
                         Reporter& reporter) {
  constexpr char kStage[] = "measuring the lower bound";
  reporter.Progress(kStage, 0);
  const int horizon = system.goal.horizon();
  const double least_risk =
      std::min(system.dynamics.noise().shocks().dependence,
               1.0 * system.goal.MostSteps(horizon)) /
      static_cast<double>(system.data.size());
  const Labeller::Halves halves = labeller.Halve(system, seed);
  reporter.Progress(kStage, 0.5);

  const std::vector<int>& heads = fit.network.head_steps();
  const StartSampler sampler(system);
  std::vector<std::vector<Shortfall>> found(lower::kBlocks);
  ParallelFor(lower::kBlocks, [&](size_t b) {
    // The whole horizon is asked most. The others run evenly through the heads.
    const int left = b % 2 == 0
                         ? horizon
                         : heads[(b - 1) * (heads.size() - 1) / lower::kBlocks];
    found[b] = TryStarts({system, fit.network}, sampler,
                         &halves.labellers[b / 2 * 2 % halves.labellers.size()],
                         left, lower::kRepeatsRatio * fit.repeats, least_risk,
                         Rng(seed, 1 + b));
  });
  std::vector<Shortfall> all;
  for (const std::vector<Shortfall>& some : found)
    all.insert(all.end(), some.begin(), some.end());
  const Index size = fit.network.features() + fit.network.size();
  const RowVector shape = ablation::Uses("shape of the margin")
                              ? FitShape(all, size)
                              : RowVector::Zero(size);
  std::vector<Shortfall> shortfalls;
  double lowest = 0;
  for (Shortfall& shortfall : all) {
    const double local = shape.dot(shortfall.regressors);
    lowest = std::min(lowest, local);
    shortfall.size -= local;
    if (shortfall.matters) shortfalls.push_back(std::move(shortfall));
  }
  std::sort(
      shortfalls.begin(), shortfalls.end(),
      [](const Shortfall& a, const Shortfall& b) { return a.size < b.size; });
  const Vector margins =
      Vector::NullaryExpr(static_cast<Index>(heads.size()), [&](Index h) {
        return MarginAt(heads[h], shortfalls, halves.shared_error);
      });
  reporter.Progress(kStage, 1);
  // The margin multiplies the least risk, and so does part of the floor's work.
  const double floor =
      horizon / CountSteps(system.data) /
      std::exp(std::max(0.0, margins[margins.size() - 1] + lowest));
  return {fit.network.WithMargin(margins, shape), std::max(least_risk, floor)};
}

}  // namespace reachmon::trainer
