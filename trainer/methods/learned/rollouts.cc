#include "trainer/methods/learned/rollouts.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/learned/greedy_policy.h"

namespace reachmon::trainer {
namespace {

// Paths are flown together in batches of about this many.
constexpr Index kBatchPaths = 1024;

class PathBatch {
 public:
  PathBatch(const LearnedSystem& system, const RolloutOptions& options,
            Index capacity, Rng rng)
      : system_(system),
        options_(options),
        rng_(rng),
        states_(capacity, system.coordinates.states()),
        points_(capacity, system.coordinates.size()),
        paths_(capacity),
        trails_(capacity),
        z_(system.coordinates.size()),
        input_(system.coordinates.inputs()) {
    if (system.policy.is_best_of()) greedy_.emplace(system, *options.greedy);
  }

  // Flies each open start for head + 1 steps. Entry (i, t) of the result counts
  // the paths of start i that are a success after t + 1 steps.
  MatrixF Fly(const Eigen::Ref<const Matrix>& starts, int head) {
    const int first_step = system_.goal.horizon() - 1 - head;
    Launch(starts, head);
    MatrixF successes = MatrixF::Zero(starts.rows(), head + 1);
    for (int t = 0; t <= head && alive_ > 0; ++t) {
      counts_.steps += alive_;
      system_.dynamics.Advance(points_.data(), alive_, options_.fold, rng_,
                               trails_.data(), states_.data());
      const int step = first_step + t + 1;
      Retain([&](Index i) {
        const Goal::Standing standing =
            system_.goal.Judge(step, states_.row(i).data());
        if (standing.success) ++successes(paths_[i].start, t);
        return standing.open && t < head;
      });
      if (alive_ > 0) Steer(step);
    }
    for (int t = 1; t <= head && system_.goal.success_lasts(); ++t) {
      successes.col(t) += successes.col(t - 1);
    }
    return successes;
  }

  const RolloutCounts& counts() const { return counts_; }

 private:
  struct Path {
    int start;
    int fringe_steps;
  };

  void Launch(const Eigen::Ref<const Matrix>& starts, int head) {
    alive_ = 0;
    for (Index i = 0; i < starts.rows(); ++i) {
      const double* const start = starts.row(i).data();
      if (!system_.IsOpen(start, head)) continue;
      counts_.paths += options_.repeats;
      system_.EncodeStart(start, z_.data());
      if (system_.policy.is_fixed())
        ApplyPolicy(system_.goal.horizon() - 1 - head, start);
      if (!HasInput()) {
        counts_.lost_inputs += options_.repeats;
        continue;
      }
      system_.Standardize(z_.data(), Size(), points_.row(alive_).data());
      points_.middleRows(alive_ + 1, options_.repeats - 1).rowwise() =
          points_.row(alive_);
      states_.middleRows(alive_, options_.repeats).rowwise() =
          starts.row(i).head(states_.cols());
      std::fill_n(paths_.begin() + alive_, options_.repeats,
                  Path{static_cast<int>(i), 0});
      std::fill_n(trails_.begin() + alive_, options_.repeats, -1);
      alive_ += options_.repeats;
    }
  }

  // Keeps the paths for which keep(i) holds. It may write point `kept_`.
  template <typename Keep>
  void Retain(Keep keep) {
    const Index width = states_.cols();
    double* const states = states_.data();
    kept_ = 0;
    for (Index i = 0; i < alive_; ++i) {
      const bool kept = keep(i);
      for (Index j = 0; j < width; ++j)
        states[kept_ * width + j] = states[i * width + j];
      paths_[kept_] = paths_[i];
      trails_[kept_] = trails_[i];
      kept_ += kept ? 1 : 0;
    }
    alive_ = kept_;
  }

  // Gives each path its input and point, and drops those that are lost.
  void Steer(int step) {
    if (greedy_)
      greedy_->Score(states_.topRows(alive_),
                     system_.goal.horizon() - 1 - step);
    Retain([&](Index i) {
      const double* const state = states_.row(i).data();
      system_.coordinates.EncodeState(state, z_.data());
      if (!options_.extrapolate && !StaysNearData(paths_[i])) {
        ++counts_.lost_states;
        return false;
      }
      if (system_.policy.is_fixed()) ApplyPolicy(step, state);
      if (greedy_) greedy_->Choose(i, z_.data());
      if (!HasInput()) {
        ++counts_.lost_inputs;
        return false;
      }
      system_.Standardize(z_.data(), Size(), points_.row(kept_).data());
      return true;
    });
  }

  bool StaysNearData(Path& path) const {
    if (system_.domain.HasState(z_.data())) {
      path.fringe_steps = 0;
      return true;
    }
    return ++path.fringe_steps <= Domain::kMostFringeSteps &&
           system_.domain.IsOnFringe(z_.data());
  }

  void ApplyPolicy(int step, const double* state) {
    system_.policy.Input(step, state, input_.data());
    system_.coordinates.EncodeInput(input_.data(), z_.data());
  }

  bool HasInput() const {
    return input_.size() == 0 || options_.extrapolate ||
           system_.domain.HasInput(z_.data());
  }
  int Size() const { return static_cast<int>(z_.size()); }

  const LearnedSystem& system_;
  const RolloutOptions& options_;
  Rng rng_;
  RolloutCounts counts_;
  // The first `alive_` rows are the paths still flying.
  Index alive_ = 0;
  Index kept_ = 0;
  Matrix states_;
  MatrixF points_;
  std::vector<Path> paths_;
  std::vector<int32_t> trails_;
  std::optional<GreedyPolicy> greedy_;
  Vector z_;
  Vector input_;
};

}  // namespace

MatrixF RollOut(const LearnedSystem& system, const Matrix& starts,
                const RolloutOptions& options, RolloutCounts& counts) {
  const Heads heads = options.heads;
  const Index per_batch = std::max<Index>(1, kBatchPaths / options.repeats);
  MatrixF shares(starts.rows(), heads.count);
  std::vector<RolloutCounts> flown(starts.rows() / per_batch + 1);
  ParallelRanges(starts.rows(), per_batch, [&](Index begin, Index end) {
    PathBatch batch(system, options, (end - begin) * options.repeats,
                    Rng(options.seed, begin));
    const auto own = starts.middleRows(begin, end - begin);
    auto result = shares.middleRows(begin, end - begin);
    if (system.is_stationary()) {
      result = batch.Fly(own, heads.end() - 1).rightCols(heads.count);
    } else {
      for (int j = 0; j < heads.count; ++j) {
        result.col(j) = batch.Fly(own, heads.first + j).rightCols(1);
      }
    }
    flown[begin / per_batch] = batch.counts();
  });
  for (const RolloutCounts& part : flown) counts += part;
  return shares / static_cast<float>(options.repeats);
}

}  // namespace reachmon::trainer
