#include "trainer/methods/learned/labels/outcome_ensemble.h"

#include <map>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/methods/learned/labels/rollouts.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

bool LeavesOut(Index network, int fold) {
  return fold == network % kFolds ||
         fold == (network + 1 + 2 * (network / kFolds)) % kFolds;
}

// The risk that is left where a log stops, by rollouts of the learned motion.
class Sequels {
 public:
  Sequels(const Simulation& simulation, uint64_t seed)
      : simulation_(simulation), rng_(seed) {}

  // Sets `label` when Finish() is called.
  void Ask(const Windows::Course& course, float* label) {
    // One rollout serves every number of steps, unless the sets change.
    const int steps =
        simulation_.system.is_stationary() ? 0 : course.steps_left;
    asked_[steps][course.last].emplace_back(course.steps_left, label);
  }

  void Finish() {
    constexpr int kRepeats = 32;
    for (const auto& [only, by_row] : asked_) {
      std::vector<int> steps(only > 0 ? 1 : simulation_.system.goal.horizon());
      std::iota(steps.begin(), steps.end(), std::max(1, only));
      for (auto next = by_row.begin(); next != by_row.end();) {
        std::vector<Index> rows;
        for (; next != by_row.end() && rows.size() < kLanes; ++next)
          rows.push_back(next->first);
        RolloutCounts counts;
        const Panel risks =
            RollOut(simulation_, simulation_.system.data.next(rows, Eigen::all),
                    steps, kRepeats, rng_, counts);
        for (size_t l = 0; l < rows.size(); ++l) {
          for (const auto& [left, label] : by_row.at(rows[l]))
            *label = risks[left - steps[0]][l];
        }
      }
    }
  }

 private:
  const Simulation& simulation_;
  Rng rng_;
  std::map<int, std::map<Index, std::vector<std::pair<int, float*>>>> asked_;
};

}  // namespace

ObservedWindows::ObservedWindows(const Simulation& simulation, Rng& rng) {
  const LearnedSystem& system = simulation.system;
  const Dataset& data = system.data;
  const std::vector<int>& heads = simulation.network.head_steps();
  const Index first = data.episodes[0].begin;
  std::vector<int> steps_in(data.size());
  for (Index i = first; i < data.size(); ++i) {
    if (data.successor[i] >= 0) steps_in[data.successor[i]] = steps_in[i] + 1;
  }
  std::vector<Index> rows =
      SampleIndices(data.size() - first, settings::outcomes::kMostWindows, rng);
  for (Index& row : rows) row += first;
  points = system.Points(data.state(rows, Eigen::all));
  outcomes.setConstant(points.rows(), static_cast<Index>(heads.size()), NAN);
  const Windows windows(data, system.goal);
  Sequels sequels(simulation, /*seed=*/1);
  for (Index i = 0; i < points.rows(); ++i) {
    const int stretch =
        steps_in[rows[i]] /
        (settings::outcomes::kHorizonsInStretch * system.goal.horizon());
    folds.push_back(
        Rng(system.dynamics.groups()[rows[i]], stretch).Below(kFolds));
    for (Index head = 0; head < outcomes.cols(); ++head) {
      const Windows::Course course = windows.Follow(rows[i], heads[head]);
      if (course.outcome <= Outcome::kSuccess)
        outcomes(i, head) = course.outcome == Outcome::kFailure ? 1 : 0;
      if (course.last >= 0) sequels.Ask(course, &outcomes(i, head));
    }
  }
  sequels.Finish();
}

OutcomeEnsemble::OutcomeEnsemble(const ObservedWindows& windows, uint64_t seed,
                                 Reporter& reporter)
    : heads_(windows.outcomes.cols()), networks_(2 * kFolds) {
  namespace outcomes = settings::outcomes;
  constexpr char kStage[] = "learning from the episodes' outcomes";
  reporter.Progress(kStage, 0);
  ParallelFor(2 * kFolds, [&](Index n) {
    Targets targets = {windows.points, windows.outcomes, {}};
    for (Index i = 0; i < windows.points.rows(); ++i) {
      if (!LeavesOut(n, windows.folds[i])) targets.fitted.push_back(i);
    }
    if (targets.fitted.empty()) targets.fitted = {0};
    networks_[n] = Perceptron(
        targets,
        {outcomes::kWidth, /*logits=*/true, outcomes::kSteps, outcomes::kDecay},
        Rng(seed, n));
  });
  reporter.Progress(kStage, 1);
}

Eigen::ArrayXXf OutcomeEnsemble::Logits(const MatrixF& points, int fold) const {
  Eigen::ArrayXXf sum = Eigen::ArrayXXf::Zero(points.rows(), heads_);
  Eigen::ArrayXXf squares = sum;
  float count = 0;
  for (size_t n = 0; n < networks_.size(); ++n) {
    if (fold != kAllFolds && !LeavesOut(static_cast<Index>(n), fold)) continue;
    const Eigen::ArrayXXf logits = networks_[n].Predict(points);
    sum += logits;
    squares += logits.square();
    ++count;
  }
  const Eigen::ArrayXXf variance =
      (squares - sum.square() / count).max(0) / (count - 1);
  return sum / count /
         (1 + settings::outcomes::kDisagreement * variance).sqrt();
}

}  // namespace reachmon::trainer
