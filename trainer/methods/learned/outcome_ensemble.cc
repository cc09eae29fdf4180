#include "trainer/methods/learned/outcome_ensemble.h"

#include "trainer/core/base/parallel.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace outcomes = settings::outcomes;

bool LeavesOut(Index network, int fold) {
  return fold == network % kFolds ||
         fold == (network + 1 + 2 * (network / kFolds)) % kFolds;
}

}  // namespace

ObservedWindows::ObservedWindows(const LearnedSystem& system,
                                 const std::vector<int>& head_steps, Rng& rng)
    : heads(static_cast<int>(head_steps.size())),
      counts(Eigen::VectorXf::Zero(heads)) {
  const Dataset& data = system.data;
  const Windows windows(data, system.goal);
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
          const Outcome outcome = windows.At(own[l], head_steps[head]);
          block.values[head][l] = outcome == Outcome::kFailure ? 1 : 0;
          block.weights[head][l] = outcome <= Outcome::kSuccess ? 1 : 0;
        }
      }
      counts += block.weights.view().rowwise().sum();
    }
  }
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
    if (fitted.empty()) fitted = {windows.blocks.data()};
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
