#include "trainer/methods/learned/outcome_ensemble.h"

#include <map>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/methods/learned/rollouts.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace outcomes = settings::outcomes;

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

ObservedWindows::ObservedWindows(const Simulation& simulation, Rng& rng)
    : heads(static_cast<int>(simulation.network.head_steps().size())),
      counts(Eigen::VectorXf::Zero(heads)) {
  const LearnedSystem& system = simulation.system;
  const Dataset& data = system.data;
  const Windows windows(data, system.goal);
  Sequels sequels(simulation, /*seed=*/1);
  const Index first = data.episodes[0].begin;
  std::vector<std::vector<Index>> rows(kFolds);
  std::vector<int> steps_in(data.size());
  for (Index i = first; i < data.size(); ++i) {
    if (data.successor[i] >= 0) steps_in[data.successor[i]] = steps_in[i] + 1;
  }
  for (const Index i :
       SampleIndices(data.size() - first, outcomes::kMostWindows, rng)) {
    const int stretch = steps_in[first + i] /
                        (outcomes::kHorizonsInStretch * system.goal.horizon());
    rows[Rng(system.dynamics.groups()[first + i], stretch).Below(kFolds)]
        .push_back(first + i);
  }
  for (int fold = 0; fold < kFolds; ++fold) {
    std::shuffle(rows[fold].begin(), rows[fold].end(), rng);
    for (size_t begin = 0; begin < rows[fold].size(); begin += kLanes) {
      const std::vector<Index> own(
          rows[fold].begin() + begin,
          rows[fold].begin() + std::min(begin + kLanes, rows[fold].size()));

      Targets& block = blocks.emplace_back(
          Targets{BlockOfPoints(system.Points(data.state(own, Eigen::all))),
                  Panel(heads), Panel(heads)});
      folds.push_back(fold);
      for (size_t l = 0; l < own.size(); ++l) {
        for (int head = 0; head < heads; ++head) {
          const Windows::Course course =
              windows.Follow(own[l], simulation.network.head_steps()[head]);
          block.values[head][l] = course.outcome == Outcome::kFailure ? 1 : 0;
          block.weights[head][l] =
              course.outcome <= Outcome::kSuccess || course.last >= 0 ? 1 : 0;
          if (course.last >= 0) sequels.Ask(course, &block.values[head][l]);
        }
      }
      counts += block.weights.view().rowwise().sum();
    }
  }
  sequels.Finish();
}

OutcomeEnsemble::OutcomeEnsemble(const ObservedWindows& windows, uint64_t seed,
                                 Reporter& reporter)
    : heads_(windows.heads), networks_(outcomes::kNetworks) {
  constexpr char kStage[] = "learning from the episodes' outcomes";
  reporter.Progress(kStage, 0);
  ParallelFor(outcomes::kNetworks, [&](Index n) {
    std::vector<const Targets*> fitted;
    for (size_t b = 0; b < windows.blocks.size(); ++b) {
      if (!LeavesOut(n, windows.folds[b])) fitted.push_back(&windows.blocks[b]);
    }
    if (fitted.empty()) fitted = {&windows.blocks.front()};
    networks_[n] =
        Perceptron(fitted, {},
                   {outcomes::kWidth, /*logits=*/true, outcomes::kSteps,
                    outcomes::kRate, outcomes::kDecay},
                   Rng(seed, n));
  });
  reporter.Progress(kStage, 1);
}

Eigen::ArrayXXf OutcomeEnsemble::Logits(const Panel& points, int fold) const {
  Eigen::ArrayXXf sum = Eigen::ArrayXXf::Zero(heads_, kLanes);
  Eigen::ArrayXXf squares = sum;
  float count = 0;
  for (size_t n = 0; n < networks_.size(); ++n) {
    if (fold != kAllFolds && !LeavesOut(static_cast<Index>(n), fold)) continue;
    const Eigen::ArrayXXf logits = networks_[n].Predict(points).view();
    sum += logits;
    squares += logits.square();
    ++count;
  }

  const Eigen::ArrayXXf variance =
      (squares - sum.square() / count).max(0) / (count - 1);

  return sum / count / (1 + outcomes::kDisagreement * variance).sqrt();
}

}  // namespace reachmon::trainer
