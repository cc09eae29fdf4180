#include "trainer/methods/learned/observed.h"

#include <algorithm>
#include <limits>

#include "trainer/core/base/parallel.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/methods/learned/network/fit.h"
#include "trainer/methods/learned/rollouts.h"

namespace reachmon::trainer {
namespace {

constexpr char kOutcomeStage[] = "learning from the episodes' outcomes";
constexpr int kOutcomeFeatures = 64;
// Fewer windows than this say nothing of a head.
constexpr float kLeastWindows = 50;

struct Folds {
  std::vector<Matrix> starts;
  std::vector<Examples> outcomes;
  Eigen::RowVectorXf windows;  // For each head.
};

Folds ObserveFolds(const LearnedSystem& system, uint64_t seed) {
  const Dataset& data = system.data;
  const int heads = system.goal.horizon();
  const Index first = data.episodes[0].begin;
  Rng rng(seed);
  std::vector<std::vector<Index>> rows(kFolds);
  for (const Index i :
       SampleIndices(data.size() - first, 500'000 / (heads + 20), rng)) {
    rows[system.dynamics.folds()[first + i]].push_back(first + i);
  }
  const Windows windows(data, system.goal);
  Folds folds{std::vector<Matrix>(kFolds), std::vector<Examples>(kFolds),
              Eigen::RowVectorXf::Zero(heads)};
  ParallelFor(kFolds, [&](Index k) {
    MatrixF labels = MatrixF::Zero(static_cast<Index>(rows[k].size()), heads);
    MatrixF weights = labels;
    std::vector<Index> kept;
    for (const Index row : rows[k]) {
      const auto at = static_cast<Index>(kept.size());
      for (int h = 0; h < heads; ++h) {
        const Outcome outcome = windows.At(row, h + 1);
        if (outcome == Outcome::kSuccess) labels(at, h) = 1;
        if (outcome <= Outcome::kSuccess) weights(at, h) = 1;
      }
      if (!weights.row(at).isZero()) kept.push_back(row);
    }
    const auto count = static_cast<Index>(kept.size());
    folds.starts[k] = data.state(kept, Eigen::all);
    folds.outcomes[k] = {system.Points(folds.starts[k]), 0,
                         labels.topRows(count), weights.topRows(count)};
  });
  for (const Examples& fold : folds.outcomes) {
    folds.windows += fold.weights.colwise().sum();
  }
  return folds;
}

// The summed squared error of each fold (a row) and head (a column).
Matrix SquaredErrors(const Folds& folds,
                     const std::vector<MatrixF>& predictions) {
  Matrix errors(kFolds, folds.windows.size());
  for (int k = 0; k < kFolds; ++k) {
    const Examples& fold = folds.outcomes[k];
    errors.row(k) =
        ((predictions[k] - fold.labels).array().square() * fold.weights.array())
            .cast<double>()
            .colwise()
            .sum();
  }
  return errors;
}

// The networks of one weight decay, and what each predicts for the fold that it
// did not see.
struct Snapshot {
  double decay;
  std::vector<Network> networks;
  std::vector<MatrixF> predictions;
  double error;
};

// Fits at ever weaker decay while that helps. The snapshots that score near the
// best are all kept, the best first: their mean is steadier than any one.
std::vector<Snapshot> FitSnapshots(const LearnedSystem& system,
                                   const Folds& folds, uint64_t seed,
                                   Reporter& reporter) {
  constexpr double kNearBest = 1.12;
  constexpr double kDecays[] = {2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 3e-5, 1e-5, 3e-6};
  const int heads = system.goal.horizon();
  Rng rng(seed, 1);
  std::vector<Snapshot> snapshots;
  double least = std::numeric_limits<double>::infinity();
  for (const double decay : kDecays) {
    reporter.Progress(kOutcomeStage,
                      (snapshots.size() + 1.0) / (std::size(kDecays) + 1.0));
    Snapshot snapshot{decay, {}, std::vector<MatrixF>(kFolds), 0};
    for (int k = 0; k < kFolds; ++k) {
      snapshot.networks.emplace_back(system.point_size(), kOutcomeFeatures,
                                     heads, rng);
    }
    const uint64_t order = rng();
    ParallelFor(kFolds, [&](Index k) {
      std::vector<Examples> others = folds.outcomes;
      others.erase(others.begin() + k);
      FitNetwork(others, {1.5e7 / (heads + 10), decay, 0.15, order + k},
                 snapshot.networks[k]);
      snapshot.predictions[k] =
          snapshot.networks[k].Predict(folds.outcomes[k].points, 0, heads);
    });
    snapshot.error = SquaredErrors(folds, snapshot.predictions).sum();
    if (snapshot.error > kNearBest * least) break;
    least = std::min(least, snapshot.error);
    snapshots.push_back(std::move(snapshot));
  }
  std::stable_sort(
      snapshots.begin(), snapshots.end(),
      [](const Snapshot& a, const Snapshot& b) { return a.error < b.error; });
  while (snapshots.back().error > kNearBest * least) snapshots.pop_back();
  return snapshots;
}

MatrixF Mix(const MatrixF& rolled, const MatrixF& observed,
            const Eigen::RowVectorXf& shares) {
  return rolled + (observed - rolled) * shares.asDiagonal();
}

// As SquaredErrors(), less the noise of having only `repeats` rollouts.
Matrix BlendErrors(const Folds& folds, const std::vector<MatrixF>& rolled,
                   int repeats, const std::vector<MatrixF>& observed,
                   const Eigen::RowVectorXf& shares) {
  std::vector<MatrixF> mixed(kFolds);
  Matrix noise(kFolds, shares.size());
  for (int k = 0; k < kFolds; ++k) {
    mixed[k] = Mix(rolled[k], observed[k], shares);
    const auto p = rolled[k].array();
    noise.row(k) =
        ((p * (1 - p) * folds.outcomes[k].weights.array()).colwise().sum() *
         (1 - shares.array()).square() / (repeats - 1))
            .cast<double>();
  }
  return SquaredErrors(folds, mixed) - noise;
}

// Rollouts drift as the horizon grows, so each head has a share of its own. It
// is scored together with its neighbours.
Eigen::RowVectorXf BestShares(const Folds& folds,
                              const std::vector<MatrixF>& rolled, int repeats,
                              const std::vector<MatrixF>& observed) {
  constexpr int kSteps = 10;
  const Index heads = folds.windows.size();
  Matrix errors(kSteps + 1, heads);
  for (int i = 0; i <= kSteps; ++i) {
    errors.row(i) =
        BlendErrors(folds, rolled, repeats, observed,
                    Eigen::RowVectorXf::Constant(heads, 1.0F * i / kSteps))
            .colwise()
            .sum();
  }
  Eigen::RowVectorXf shares(heads);
  for (Index h = 0; h < heads; ++h) {
    const Index first = h - h / 5;
    const Index end = std::min(heads, h + h / 5 + 1);
    Index best = 0;
    errors.middleCols(first, end - first).rowwise().sum().minCoeff(&best);
    shares[h] = static_cast<float>(best) / kSteps;
  }
  return shares;
}

}  // namespace

void ObservedLabels::Blend(const MatrixF& points, int first_head,
                           MatrixF& labels) const {
  if (shares.isZero(0)) return;
  const int heads = static_cast<int>(labels.cols());
  MatrixF mean = MatrixF::Zero(labels.rows(), heads);
  for (const Network& network : networks) {
    mean += network.Predict(points, first_head, heads) /
            static_cast<float>(networks.size());
  }
  labels = Mix(labels, mean, shares.segment(first_head, heads));
}

std::optional<ObservedLabels> LearnFromOutcomes(const LearnedSystem& system,
                                                bool extrapolate, uint64_t seed,
                                                Reporter& reporter) {
  if (system.data.episodes.empty() || system.policy.uses_inputs()) return {};
  reporter.Progress(kOutcomeStage, 0);
  const int heads = system.goal.horizon();
  const Folds folds = ObserveFolds(system, seed);
  const Eigen::RowVectorXf seen =
      (folds.windows.array() >= kLeastWindows).cast<float>();
  if (seen.isZero()) return {};

  ObservedLabels result;
  const std::vector<Snapshot> snapshots =
      FitSnapshots(system, folds, seed, reporter);
  result.decay = snapshots[0].decay;
  std::vector<MatrixF> observed;
  for (int k = 0; k < kFolds; ++k) {
    observed.emplace_back(MatrixF::Zero(folds.starts[k].rows(), heads));
    for (const Snapshot& snapshot : snapshots) {
      observed[k] +=
          snapshot.predictions[k] / static_cast<float>(snapshots.size());
      result.networks.push_back(snapshot.networks[k]);
    }
  }
  const int repeats = system.is_stationary() ? 48 : std::max(4, 96 / heads);
  std::vector<MatrixF> rolled;
  for (int k = 0; k < kFolds; ++k) {
    RolloutCounts unused;
    rolled.push_back(RollOut(
        system, folds.starts[k],
        {{0, heads}, repeats, seed + k, nullptr, k, extrapolate}, unused));
  }
  const Matrix alone = BlendErrors(folds, rolled, repeats, observed, 0 * seen);
  result.shares =
      BestShares(folds, rolled, repeats, observed).cwiseProduct(seen);
  Matrix best = BlendErrors(folds, rolled, repeats, observed, result.shares);
  if (best.sum() > 0.98 * alone.sum() ||
      !ClearlyLower(best.rowwise().sum(), alone.rowwise().sum())) {
    best = alone;
    result.shares.setZero();
  }

  int last = heads - 1;
  while (seen[last] == 0) --last;
  double successes = 0;
  for (const Examples& fold : folds.outcomes)
    successes += fold.labels.col(last).sum();
  const double rate = successes / folds.windows[last];
  result.scored_steps = last + 1;
  result.scored_windows = static_cast<Index>(folds.windows[last]);
  result.brier = std::max(0.0, best.col(last).sum() / folds.windows[last]);
  result.base_rate_brier = rate * (1 - rate);
  reporter.Progress(kOutcomeStage, 1);
  return result;
}

}  // namespace reachmon::trainer
