#include "trainer/methods/learned/outcome_ensemble.h"

#include <limits>
#include <set>

#include "trainer/core/base/parallel.h"
#include "trainer/core/outcomes/windows.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace observed = settings::outcomes;

bool LeavesOut(Index network, int fold) {
  return fold == network % kFolds ||
         fold == (network + 1 + 2 * (network / kFolds)) % kFolds;
}

// The point's coordinate for each state that the sets name.
std::vector<int> WatchedCoordinates(const LearnedSystem& system) {
  std::vector<int> watched = system.goal.named_states();
  watched.resize(std::min<size_t>(watched.size(), observed::kMostWatched));
  return watched;
}

// Puts each of the rows after the first `heads` in units of its own deviation.
void Standardize(int heads, std::vector<Targets>& blocks) {
  for (int row = heads; row < blocks[0].values.rows(); ++row) {
    double squares = 0;
    double count = 0;
    for (const Targets& block : blocks) {
      squares += block.values.view().row(row).squaredNorm();
      count += block.weights.view().row(row).sum();
    }
    for (Targets& block : blocks) {
      if (squares > 0)
        block.values.view().row(row) *=
            static_cast<float>(Knob("auxs", 2) * std::sqrt(count / squares));
      block.weights.view().row(row) *= static_cast<float>(
          observed::kPathWeight * heads / (block.values.rows() - heads));
    }
  }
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
  for (const Index i :
       SampleIndices(data.size() - first, observed::kMostWindows, rng))
    rows[system.dynamics.folds()[first + i]].push_back(first + i);
  const std::vector<int> watched = WatchedCoordinates(system);
  const int horizon = system.goal.horizon();
  const int outputs =
      heads + observed::kPathMarks * static_cast<int>(watched.size());
  for (int fold = 0; fold < kFolds; ++fold) {
    std::shuffle(rows[fold].begin(), rows[fold].end(), rng);
    for (size_t begin = 0; begin < rows[fold].size(); begin += kLanes) {
      const std::vector<Index> own(
          rows[fold].begin() + begin,
          rows[fold].begin() + std::min(begin + kLanes, rows[fold].size()));
      starts.emplace_back(data.state(own, Eigen::all));
      Targets& block = blocks.emplace_back(
          Targets{BlockOfPoints(system.Points(starts.back())), Panel(outputs),
                  Panel(outputs)});
      folds.push_back(fold);
      for (size_t l = 0; l < own.size(); ++l) {
        for (int head = 0; head < heads; ++head) {
          const Outcome outcome = windows.At(own[l], head_steps[head]);
          block.values[head][l] = outcome == Outcome::kFailure ? 1 : 0;
          block.weights[head][l] = outcome <= Outcome::kSuccess ? 1 : 0;
        }
        Index at = own[l];
        for (int mark = 1, step = 1, row = heads; mark <= observed::kPathMarks;
             ++mark) {
          for (; at >= 0 && step * observed::kPathMarks < mark * horizon;
               ++step)
            at = data.successor[at];
          if (at < 0) break;
          for (const int state : watched) {
            const double moved =
                data.next(at, state) - data.state(own[l], state);
            const bool wraps =
                std::count(system.coordinates.angles().begin(),
                           system.coordinates.angles().end(), state) > 0;
            block.values[row][l] = static_cast<float>(
                (wraps ? WrapAngle(moved) : moved) *
                system.dynamics.standard().inverse_scale[state]);
            block.weights[row++][l] = 1;
          }
        }
      }
      counts += block.weights.view().topRows(heads).rowwise().sum();
    }
  }
  Standardize(heads, blocks);
}

// The networks train for longer while that helps on the folds that they left
// out.
OutcomeEnsemble::OutcomeEnsemble(const ObservedWindows& windows, uint64_t seed,
                                 Reporter& reporter)
    : heads_(windows.heads) {
  const auto fit = [&](Index first, Index end, int steps) {
    ParallelFor(end - first, [&](Index i) {
      std::vector<const Targets*> fitted;
      for (size_t b = 0; b < windows.blocks.size(); ++b) {
        if (!LeavesOut(first + i, windows.folds[b]))
          fitted.push_back(&windows.blocks[b]);
      }
      if (fitted.empty()) fitted = {windows.blocks.data()};
      networks_[first + i] = Perceptron(
          fitted, {},
          {observed::kWidth, heads_, steps, observed::kRate, observed::kDecay},
          Rng(seed, first + i));
    });
  };
  networks_.resize(observed::kNetworks);
  fit(0, observed::kNetworks, Knob("osteps", 1000));
  reporter.Progress("learning from the episodes' outcomes", 1);
}

Eigen::ArrayXXf OutcomeEnsemble::Logits(const Panel& points, int fold) const {
  Eigen::ArrayXXf sum = Eigen::ArrayXXf::Zero(heads_, kLanes);
  Eigen::ArrayXXf squares = sum;
  float count = 0;
  for (size_t n = 0; n < networks_.size(); ++n) {
    if (fold != kAllFolds && !LeavesOut(static_cast<Index>(n), fold)) continue;
    const Eigen::ArrayXXf logits =
        networks_[n].Predict(points).view().topRows(heads_);
    sum += logits;
    squares += logits.square();
    ++count;
  }
  // The mean of a logistic over a Gaussian, by MacKay's approximation.
  const Eigen::ArrayXXf variance =
      (squares - sum.square() / count).max(0) / (count - 1);
  static const float shrink = Knob("shrink", 1);
  return sum / count /
         (1 + shrink * static_cast<float>(kPi / 8) * variance).sqrt();
}

}  // namespace reachmon::trainer
