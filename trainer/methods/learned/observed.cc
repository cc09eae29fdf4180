#include "trainer/methods/learned/observed.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/learned/rollouts.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

using Triple = Eigen::Vector3d;

struct Window {
  Triple logits;
  double noise;  // The variance of the rollouts' own chance.
  double failed;
  int fold;
};

double Chance(double logit) { return 1 / (1 + std::exp(-logit)); }

// A block's rollouts cannot tell smaller chances apart.
double RolledLogit(float risk) {
  constexpr double kHalfAPath = 0.5 / settings::outcomes::kRepeats;
  return std::log((risk + kHalfAPath) / (1 - risk + kHalfAPath));
}

// For each head, the block's risks by dynamics that did not see its fold.
Panel RollOutHeldOut(Simulation simulation, const ObservedWindows& windows,
                     size_t block, Rng& rng) {
  simulation.fold = windows.folds[block];
  const std::vector<int>& steps = simulation.network.head_steps();
  RolloutCounts unused;
  const auto roll_out = [&](const std::vector<int>& left) {
    return RollOut(simulation, windows.starts[block], left,
                   settings::outcomes::kRepeats, rng, unused);
  };
  if (simulation.system.is_stationary()) return roll_out(steps);
  Panel risks(windows.heads);
  for (int head = 0; head < windows.heads; ++head) {
    // Each head needs paths of its own, so it gets only some of the blocks.
    if ((head + block) % (1 + windows.heads / settings::form::kSmoothHeads) ==
        0) {
      risks.view().row(head) = roll_out({steps[head]}).view();
    } else {
      risks.view().row(head).setConstant(-1);
    }
  }
  return risks;
}

// Newton's method for a logistic regression, pulled towards rollouts alone.
// Neither source may count against itself.
Triple FitWeights(const std::vector<Window>& windows, int without_fold) {
  constexpr int kSteps = 12;
  constexpr double kPinned = 1e12;
  const Triple prior(1, 0, 0);
  Triple precision = Triple::Constant(settings::outcomes::kWeightPrecision);
  Triple center = prior;
  Triple weights(0.1, 0.1, 0);
  for (int step = 0; step < kSteps; ++step) {
    Triple gradient = precision.cwiseProduct(weights - center);
    Eigen::Matrix3d curvature = precision.asDiagonal();
    for (const Window& window : windows) {
      if (window.fold == without_fold) continue;
      const double chance = Chance(weights.dot(window.logits));
      gradient += (chance - window.failed) * window.logits;
      curvature +=
          chance * (1 - chance) * window.logits * window.logits.transpose();
    }
    const Triple move = curvature.llt().solve(gradient);
    weights -= move / std::max(1.0, move.norm());
    for (int source = 0; source < 2 && step >= kSteps / 2; ++source) {
      if (weights[source] >= 0) continue;
      weights[source] = center[source] = 0;
      precision[source] = kPinned;
    }
  }
  return weights;
}

}  // namespace

std::optional<ObservedLabels> ObservedLabels::Learn(
    const Simulation& simulation, uint64_t seed, Reporter& reporter) {
  const LearnedSystem& system = simulation.system;
  const RiskNetwork& rolled = simulation.network;
  if (system.data.episodes.empty() || system.policy.uses_inputs()) return {};
  Rng rng(seed);
  const ObservedWindows windows(system, rolled.head_steps(), rng);
  if (windows.counts.maxCoeff() < settings::outcomes::kLeastWindows) return {};
  ObservedLabels labels(rolled, rolled.head_steps(),
                        OutcomeEnsemble(windows, rng(), reporter));
  labels.Weigh(simulation, windows, rng());
  Tick("observed");
  return labels;
}

void ObservedLabels::Weigh(const Simulation& simulation,
                           const ObservedWindows& windows, uint64_t seed) {
  std::vector<Panel> rolled(windows.blocks.size());
  ParallelFor(static_cast<Index>(rolled.size()), [&](Index b) {
    Rng rng(seed, b);
    rolled[b] = RollOutHeldOut(simulation, windows, b, rng);
  });
  std::vector<std::vector<Window>> by_head(windows.heads);
  for (size_t b = 0; b < windows.blocks.size(); ++b) {
    const Targets& block = windows.blocks[b];
    const Eigen::ArrayXXf logits =
        ensemble_.Logits(block.points, windows.folds[b]);
    for (int head = 0; head < windows.heads; ++head) {
      for (int l = 0; l < kLanes; ++l) {
        const float risk = rolled[b][head][l];
        if (block.weights[head][l] == 0 || risk < 0) continue;
        by_head[head].push_back(
            {{RolledLogit(risk), logits(head, l), 1},
             risk * (1 - risk) / (settings::outcomes::kRepeats - 1),
             block.values[head][l],
             windows.folds[b]});
      }
    }
  }
  const auto is_known = [&](Index head) {
    return static_cast<float>(by_head[head].size()) >=
           settings::outcomes::kLeastWindows;
  };
  weights_ = Triple(1, 0, 0).transpose().replicate(windows.heads, 1);
  // The squared errors of each fold (a row) and head (a column).
  Matrix alone = Matrix::Zero(kFolds, windows.heads);
  Matrix together = alone;
  ParallelFor(windows.heads, [&](Index head) {
    if (!is_known(head)) return;
    weights_.row(head) = FitWeights(by_head[head], kAllFolds);
    for (int fold = 0; fold < kFolds; ++fold) {
      const Triple weights = FitWeights(by_head[head], fold);
      for (const Window& window : by_head[head]) {
        if (window.fold != fold) continue;
        alone(fold, head) +=
            std::pow(Chance(window.logits[0]) - window.failed, 2) -
            window.noise;
        together(fold, head) +=
            std::pow(Chance(weights.dot(window.logits)) - window.failed, 2) -
            weights[0] * weights[0] * window.noise;
      }
    }
  });
  beats_rollouts_ =
      Knob("force", 0) ||
      together.sum() < (1 - settings::outcomes::kLeastGain) * alone.sum();

  int last = windows.heads - 1;
  while (last > 0 && !is_known(last)) --last;
  const auto count =
      static_cast<double>(std::max<size_t>(1, by_head[last].size()));
  double rate = 0;
  for (const Window& window : by_head[last]) rate += window.failed / count;
  score_ = {head_steps_[last], static_cast<Index>(count),
            (beats_rollouts_ ? together : alone).col(last).sum() / count,
            rate * (1 - rate)};
  if (Knob("only", 0))
    weights_ = Triple(0, 1, 0).transpose().replicate(windows.heads, 1);
  if (Knob("o", 0))
    printf("alone %.4f together %.4f weights %.2f %.2f %.2f beats %d\n",
           alone.col(last).sum() / count, together.col(last).sum() / count,
           weights_(last, 0), weights_(last, 1), weights_(last, 2),
           beats_rollouts_);
}

double ObservedLabels::share() const {
  const auto last = weights_.bottomRows(1);
  return last(0, 1) > 0 ? last(0, 1) / (last(0, 0) + last(0, 1)) : 0;
}

void ObservedLabels::Label(Examples& block) const {
  const Eigen::ArrayXXf logits = ensemble_.Logits(block.points, kAllFolds);
  const Panel& odds = rolled_.Odds(block.points, block.steps);
  for (int row = 0; row < odds.rows(); ++row) {
    const auto [earlier, later, share] = rolled_.Locate(block.steps[row]);
    for (int l = 0; l < kLanes; ++l) {
      const auto logit = [&](int head) {
        return weights_.row(head).dot(
            Triple(RolledLogit(odds[row][l] / (1 + odds[row][l])),
                   logits(head, l), 1));
      };
      block.labels[row][l] = static_cast<float>(
          Chance((1 - share) * logit(earlier) + share * logit(later)));
    }
  }
}

}  // namespace reachmon::trainer
