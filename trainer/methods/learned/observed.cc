#include "trainer/methods/learned/observed.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// What the blend weighs: the logit of the rollouts, that of the ensemble, a
// term that grows faster where both are sure, and 1.
using Sources = Eigen::Vector4d;

Sources SourcesOf(double rolled, double observed) {
  const double mean = (rolled + observed) / 2;
  return {rolled, observed,
          mean * std::abs(mean) / settings::outcomes::kSureLogit, 1};
}

struct Window {
  Sources logits;
  double failed;
  int fold;
};

double Chance(double logit) { return 1 / (1 + std::exp(-logit)); }

double Hedged(double blended_logit, double rolled_risk) {
  constexpr double kShare = settings::outcomes::kRolloutShare;
  return (1 - kShare) * Chance(blended_logit) + kShare * rolled_risk;
}

// Rollouts that are surer than this say no more of real outcomes.
double BoundedLogit(float odds) {
  return std::clamp<double>(std::log(odds), -settings::outcomes::kSureLogit,
                            settings::outcomes::kSureLogit);
}

bool HasOutcomes(const LearnedSystem& system) {
  return !system.data.episodes.empty() && !system.policy.uses_inputs() &&
         !system.goal.is_unbounded();
}

// Noise that lingers shows that the state hides something, unless it is only
// the rounding of a state that has no noise.
bool HidesState(const TransitionModel& dynamics) {
  constexpr double kRounding = 0.02;
  const Eigen::RowVectorXf& correlations = dynamics.noise().correlations();
  for (Index j = 0; j < correlations.size(); ++j) {
    if (correlations[j] != 0 &&
        dynamics.motion().equations()[j].center().error() > kRounding)
      return true;
  }
  return dynamics.noise().lingers() && correlations.isZero();
}

// Newton's method for a logistic regression, pulled towards the usual weights.
// No source may count against itself.
Sources FitWeights(const std::vector<Window>& windows, int without_fold) {
  constexpr int kSteps = 12;
  constexpr double kPinned = 1e12;
  Sources precision = Sources::Constant(settings::outcomes::kWeightPrecision);
  Sources center(settings::outcomes::kUsualWeights);
  Sources weights = center / 4;
  for (int step = 0; step < kSteps; ++step) {
    Sources gradient = precision.cwiseProduct(weights - center);
    Eigen::Matrix4d curvature = precision.asDiagonal();
    for (const Window& window : windows) {
      if (window.fold == without_fold) continue;
      const double chance = Chance(weights.dot(window.logits));
      gradient += (chance - window.failed) * window.logits;
      curvature +=
          chance * (1 - chance) * window.logits * window.logits.transpose();
    }
    const Sources move = curvature.llt().solve(gradient);
    weights -= move / std::max(1.0, move.norm());
    for (int source = 0; source < 3 && step >= kSteps / 2; ++source) {
      if (weights[source] >= 0) continue;
      weights[source] = center[source] = 0;
      precision[source] = kPinned;
    }
  }
  return weights;
}

}  // namespace

bool ObservedLabels::AreNeeded(const LearnedSystem& system) {
  return HasOutcomes(system) && HidesState(system.dynamics);
}

std::optional<ObservedLabels> ObservedLabels::Learn(
    const Simulation& simulation, uint64_t seed, Reporter& reporter) {
  const LearnedSystem& system = simulation.system;
  if (!HasOutcomes(system)) return {};
  Rng rng(seed);
  const ObservedWindows windows(simulation, rng);
  if (windows.counts.maxCoeff() < settings::outcomes::kLeastWindows) return {};
  ObservedLabels labels(simulation.network,
                        OutcomeEnsemble(windows, rng(), reporter));
  labels.Weigh(windows, HidesState(system.dynamics));
  return labels;
}

void ObservedLabels::Weigh(const ObservedWindows& windows, bool hides_state) {
  std::vector<std::vector<Window>> by_head(windows.heads);
  for (size_t b = 0; b < windows.blocks.size(); ++b) {
    const Targets& block = windows.blocks[b];
    const Eigen::ArrayXXf logits =
        ensemble_.Logits(block.points, windows.folds[b]);
    const Panel& odds = rolled_.Odds(block.points, rolled_.head_steps());
    for (int head = 0; head < windows.heads; ++head) {
      for (int l = 0; l < kLanes; ++l) {
        if (block.weights[head][l] == 0) continue;
        by_head[head].push_back(
            {SourcesOf(BoundedLogit(odds[head][l]), logits(head, l)),
             block.values[head][l], windows.folds[b]});
      }
    }
  }
  const auto is_known = [&](Index head) {
    return static_cast<float>(by_head[head].size()) >=
           settings::outcomes::kLeastWindows;
  };
  weights_ = Sources(1, 0, 0, 0).transpose().replicate(windows.heads, 1);
  // The squared errors of each fold (a row) and head (a column).
  Matrix alone = Matrix::Zero(kFolds, windows.heads);
  Matrix together = alone;
  ParallelFor(windows.heads, [&](Index head) {
    if (!is_known(head)) return;
    weights_.row(head) = FitWeights(by_head[head], kAllFolds);
    for (int fold = 0; fold < kFolds; ++fold) {
      const Sources weights = FitWeights(by_head[head], fold);
      for (const Window& window : by_head[head]) {
        if (window.fold != fold) continue;
        alone(fold, head) +=
            std::pow(Chance(window.logits[0]) - window.failed, 2);
        together(fold, head) += std::pow(
            Hedged(weights.dot(window.logits), Chance(window.logits[0])) -
                window.failed,
            2);
      }
    }
  });
  // Where the state hides something, it is for the rollouts to prove
  // themselves.
  const Vector blended = together.rowwise().sum();
  const Vector rolled_alone = alone.rowwise().sum();
  const double gain = settings::outcomes::kLeastGain;
  beats_rollouts_ = hides_state
                        ? !ClearlyLower((1 + gain) * rolled_alone, blended)
                        : ClearlyLower(blended, (1 - gain) * rolled_alone);

  int last = windows.heads - 1;
  while (last > 0 && !is_known(last)) --last;
  const auto count =
      static_cast<double>(std::max<size_t>(1, by_head[last].size()));
  double rate = 0;
  double unseen = 0;  // What outcomes that were carried on add to the score.
  for (const Window& window : by_head[last]) {
    rate += window.failed / count;
    unseen += window.failed * (1 - window.failed) / count;
  }
  score_ = {
      rolled_.head_steps()[last], static_cast<Index>(count),
      (beats_rollouts_ ? together : alone).col(last).sum() / count + unseen,
      rate * (1 - rate)};
}

double ObservedLabels::share() const {
  const auto last = weights_.bottomRows(1);
  return last(0, 1) > 0 ? last(0, 1) / (last(0, 0) + last(0, 1)) : 0;
}

void ObservedLabels::Label(Examples& block, int fold) const {
  const Eigen::ArrayXXf logits = ensemble_.Logits(block.points, fold);
  const Panel& odds = rolled_.Odds(block.points, block.steps);
  for (int row = 0; row < odds.rows(); ++row) {
    const auto [earlier, later, share] = rolled_.Locate(block.steps[row]);
    for (int l = 0; l < kLanes; ++l) {
      const auto logit = [&](int head) {
        return weights_.row(head).dot(
            SourcesOf(BoundedLogit(odds[row][l]), logits(head, l)));
      };
      block.labels[row][l] = static_cast<float>(
          Hedged((1 - share) * logit(earlier) + share * logit(later),
                 RiskOf(odds[row][l])));
    }
  }
}

}  // namespace reachmon::trainer
