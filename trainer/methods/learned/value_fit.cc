#include "trainer/methods/learned/value_fit.h"

#include <algorithm>
#include <deque>

#include "absl/strings/str_cat.h"
#include "trainer/methods/learned/training_set.h"

namespace reachmon::trainer {
namespace {

// Under best_of: single heads at first, where the best input changes fastest,
// then ever larger groups.
std::vector<Heads> StagesOf(const LearnedSystem& system) {
  const int horizon = system.goal.horizon();
  if (!system.policy.is_best_of()) return {{0, horizon}};
  std::vector<Heads> stages;
  for (int first = 0; first < horizon; first = stages.back().end()) {
    stages.push_back(
        {first, std::min(first < 6 ? 1 : first / 2, horizon - first)});
  }
  return stages;
}

// The linear map through which the network sees a point. Where a state and an
// input matter only through the mean next state, there are fewer dimensions to
// learn.
MatrixF ReductionOf(const LearnedSystem& system) {
  if (system.policy.is_best_of() && system.coordinates.angles().empty()) {
    if (const auto map = system.dynamics.MeanNextStateMap()) {
      const Vector lengths = map->rowwise().norm().cwiseMax(1);
      return (lengths.cwiseInverse().asDiagonal() * *map).cast<float>();
    }
  }
  return MatrixF::Identity(system.point_size(), system.point_size());
}

// The most work, in features at a point, for a network of `size` dimensions.
double BudgetOf(const LearnedSystem& system, Index size) {
  double budget = size <= 2 && system.goal.horizon() <= 50 ? 3e9 : 1e10;
  // A greedy policy's errors are flown, not only reported.
  if (system.policy.is_best_of() && size > 2) budget *= 3;
  // With more data, the features are the larger part of the error.
  const double decades =
      std::log10(static_cast<double>(system.data.size()) / 2e4);
  return budget * std::clamp(1 + decades, 1.0, 3.0);
}

class Fitter {
 public:
  Fitter(const LearnedSystem& system, const ValueFitOptions& options,
         Reporter& reporter)
      : system_(system),
        reporter_(reporter),
        effort_(options.effort),
        rng_(options.seed),
        reduction_(ReductionOf(system)),
        inner_(static_cast<int>(reduction_.rows()), options.features,
               system.goal.horizon(), rng_),
        fit_{inner_.After(reduction_), {}, 0, {}},
        labeller_(system, fit_.network, options.observed, options.extrapolate),
        budget_(effort_ * BudgetOf(system, reduction_.rows())) {}

  ValueFit Run() {
    const bool best_of = system_.policy.is_best_of();
    auto count = static_cast<Index>((system_.point_size() <= 2 ? 2048 : 4096) *
                                    std::min(1.0, std::sqrt(effort_)));
    for (const Heads heads : StagesOf(system_)) Begin(heads, count);
    // The sample's own error falls as 1 / sqrt(M).
    const double tolerance =
        std::clamp(0.25 / std::sqrt(static_cast<double>(system_.data.size())),
                   0.002, 0.01) /
        std::sqrt(effort_);
    if (best_of) spent_ = 0;
    // The greedy policy has changed since its labels were made, so best_of goes
    // round at least once.
    bool stale = best_of;
    double allowed = tolerance;
    for (MeasureError(); stale || (fit_.error > allowed && spent_ < budget_);
         MeasureError()) {
      count = std::min<Index>(2 * count, 32'768);
      for (TrainingSet& training_set : training_sets_) {
        if (best_of) training_set.Relabel();
        training_set.Grow(count / static_cast<Index>(training_sets_.size()));
      }
      // Small steps keep the greedy policy near the one that the labels flew.
      Fit(100, best_of ? 0.04 : 0.06);
      stale = false;
      // Each round costs twice the last, so a near miss is not worth another.
      allowed = 1.7 * tolerance;
    }
    SilenceUntrainedHeads();
    return fit_;
  }

 private:
  void Begin(Heads heads, Index count) {
    const double rate = system_.policy.is_best_of() ? 0.15 : 0.08;
    for (int h = heads.first; h < heads.end() && heads.first > 0; ++h) {
      inner_.CopyHead(heads.first - 1, h);
    }
    fit_.network = inner_.After(reduction_);
    training_sets_.emplace_back(
        system_, labeller_, fit_.network, heads, count,
        training_sets_.empty() ? nullptr : &training_sets_.back(), rng_());
    Fit(60, rate);
    training_sets_.back().Grow(count / 2);
    Fit(120, rate);
  }

  void Fit(double epochs, double rate) {
    // Of a Gaussian prior on each weight. A greedy policy needs sharp edges;
    // elsewhere they would come with ripples.
    const bool sharp = system_.policy.is_best_of();
    const double precision = sharp ? 0.002 : 0.01;
    std::vector<Examples> examples;
    double rows = 0;
    double work = 0;  // Of one epoch.
    for (const TrainingSet& training_set : training_sets_) {
      Examples& set = examples.emplace_back(training_set.examples());
      set.points *= reduction_.transpose();
      rows += static_cast<double>(set.points.rows());
      work += static_cast<double>(
                  set.points.rows() * inner_.sum().features *
                  (16 + reduction_.rows() + 2 * set.labels.cols())) /
              16;
    }
    if (rows == 0) {
      spent_ = budget_;
      return;
    }
    epochs = std::min(epochs, budget_ / 3 / work);
    spent_ += epochs * work;
    const std::string stage =
        absl::StrCat("fitting the features, pass ", ++passes_);
    FitNetwork(std::move(examples),
               {epochs * rows, precision / rows, rate, rng_()}, inner_,
               [&](double done) { reporter_.Progress(stage, done); });
    reporter_.Progress(stage, 1);
    fit_.network = inner_.After(reduction_);
  }

  void MeasureError() {
    double squared_error = 0;
    double labels = 0;
    for (TrainingSet& training_set : training_sets_) {
      const TrainingSet::HeldOutError held_out = training_set.MeasureError();
      squared_error += held_out.squared_error;
      labels += held_out.labels;
      fit_.counts = held_out.counts;
      fit_.starts = held_out.starts;
    }
    fit_.error =
        std::sqrt(std::max(0.0, squared_error) / std::max(1.0, labels));
  }

  void SilenceUntrainedHeads() {
    for (const TrainingSet& training_set : training_sets_) {
      const Examples& set = training_set.examples();
      for (int j = 0; j < set.weights.cols(); ++j) {
        if (set.weights.col(j).isZero())
          fit_.network.Silence(set.first_head + j);
      }
    }
  }

  const LearnedSystem& system_;
  Reporter& reporter_;
  const double effort_;
  Rng rng_;
  const MatrixF reduction_;
  Network inner_;  // Of the points as the reduction shows them.
  ValueFit fit_;
  const Labeller labeller_;
  std::deque<TrainingSet> training_sets_;
  int passes_ = 0;
  // In features at a point.
  const double budget_;
  double spent_ = 0;
};

}  // namespace

ValueFit FitValues(const LearnedSystem& system, const ValueFitOptions& options,
                   Reporter& reporter) {
  return Fitter(system, options, reporter).Run();
}

}  // namespace reachmon::trainer
