#include "trainer/methods/learned/labels/outcome_blend.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/settings.h"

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
double BoundedLogit(float risk) {
  return std::clamp<double>(std::log(risk / (1 - risk)),
                            -settings::outcomes::kSureLogit,
                            settings::outcomes::kSureLogit);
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

bool HasOutcomes(const LearnedSystem& system) {
  return !system.data.episodes.empty() && !system.policy.uses_inputs() &&
         !system.goal.is_unbounded();
}

bool HidesState(const TransitionModel& dynamics) {
  constexpr double kRounding = 0.02;
  const Shocks& shocks = dynamics.noise().shocks();
  for (Index j = 0; j < shocks.correlations.size(); ++j) {
    if (shocks.correlations[j] != 0 &&
        dynamics.motion().equations()[j].center().error() > kRounding)
      return true;
  }
  return shocks.linger() && shocks.correlations.isZero();
}

std::unique_ptr<OutcomeBlend> OutcomeBlend::Learn(const Simulation& simulation,
                                                  uint64_t seed,
                                                  Reporter& reporter) {
  Rng rng(seed);
  const ObservedWindows windows(simulation, rng);
  if (windows.outcomes.array().isFinite().colwise().count().maxCoeff() <
      settings::outcomes::kLeastWindows)
    return nullptr;
  return std::make_unique<OutcomeBlend>(
      simulation.network, OutcomeEnsemble(windows, rng(), reporter), windows,
      HidesState(simulation.dynamics));
}

OutcomeBlend::OutcomeBlend(RiskNetwork rolled, OutcomeEnsemble ensemble,
                           const ObservedWindows& windows, bool hides_state)
    : rolled_(std::move(rolled)), ensemble_(std::move(ensemble)) {
  const Index heads = windows.outcomes.cols();
  std::vector<std::vector<Window>> by_head(heads);
  for (int fold = 0; fold < kFolds; ++fold) {
    const std::vector<Index> rows = Fold(windows.folds, fold).held_out;
    const MatrixF points = windows.points(rows, Eigen::all);
    const Eigen::ArrayXXf logits = ensemble_.Logits(points, fold);
    for (Index head = 0; head < heads; ++head) {
      const VectorF risks = rolled_.Risks(points, rolled_.head_steps()[head]);
      for (Index i = 0; i < points.rows(); ++i) {
        const float failed = windows.outcomes(rows[i], head);
        if (std::isnan(failed)) continue;
        by_head[head].push_back(
            {SourcesOf(BoundedLogit(risks[i]), logits(i, head)), failed, fold});
      }
    }
  }
  const auto is_known = [&](Index head) {
    return static_cast<Index>(by_head[head].size()) >=
           settings::outcomes::kLeastWindows;
  };
  weights_ = Sources(1, 0, 0, 0).transpose().replicate(heads, 1);
  // The squared errors of each fold (a row) and head (a column).
  Matrix alone = Matrix::Zero(kFolds, heads);
  Matrix together = alone;
  ParallelFor(heads, [&](Index head) {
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

  Index last = heads - 1;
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

double OutcomeBlend::share() const {
  const auto last = weights_.bottomRows(1);
  return last(0, 1) > 0 ? last(0, 1) / (last(0, 0) + last(0, 1)) : 0;
}

Labels OutcomeBlend::Label(const Simulation& simulation, const Matrix& starts,
                           const std::vector<int>& steps, int /*repeats*/,
                           Rng& /*rng*/) const {
  constexpr int kNoiseless = 10'000;
  const MatrixF points = simulation.system.Points(starts);
  const Eigen::ArrayXXf logits = ensemble_.Logits(points, fold_);
  Labels labels = {Panel(static_cast<int>(steps.size())), kNoiseless};
  for (int row = 0; row < labels.risks.rows(); ++row) {
    const VectorF risks = rolled_.Risks(points, steps[row]);
    const auto [earlier, later, share] = rolled_.Locate(steps[row]);
    for (Index l = 0; l < starts.rows(); ++l) {
      const double rolled = BoundedLogit(risks[l]);
      const auto logit = [&](int head) {
        return weights_.row(head).dot(SourcesOf(rolled, logits(l, head)));
      };
      labels.risks[row][l] = static_cast<float>(Hedged(
          (1 - share) * logit(earlier) + share * logit(later), risks[l]));
    }
  }
  return labels;
}

Labeller::Halves OutcomeBlend::Halve(const LearnedSystem& /*system*/,
                                     uint64_t /*seed*/) const {
  Halves halves = {{}, settings::lower::kSharedInBlend};
  for (int i = 0; i < kFolds; ++i) {
    auto half = std::make_unique<OutcomeBlend>(*this);
    half->fold_ = i / 2 + i % 2 * kFolds / 2;
    halves.labellers.push_back(std::move(half));
  }
  return halves;
}

}  // namespace reachmon::trainer
