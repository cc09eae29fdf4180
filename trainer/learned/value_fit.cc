#include "trainer/learned/value_fit.h"

#include <algorithm>
#include <deque>

#include "absl/strings/str_cat.h"
#include "trainer/learned/lesson.h"

namespace reachmon::trainer {
namespace {

// Under best_of: single heads at first, where the best input changes fastest,
// then ever larger groups.
std::vector<Heads> StagesOf(const Setup& setup) {
  const int horizon = setup.goal.horizon();
  if (!setup.policy.is_best_of()) return {{0, horizon}};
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
MatrixF LensOf(const Setup& setup) {
  if (setup.policy.is_best_of() && setup.coordinates.angles().empty()) {
    if (const auto map = setup.dynamics.MeanNextStateMap()) {
      const Vector lengths = map->rowwise().norm().cwiseMax(1);
      return (lengths.cwiseInverse().asDiagonal() * *map).cast<float>();
    }
  }
  return MatrixF::Identity(setup.point_size(), setup.point_size());
}

// The most work, in features at a point, for a network of `size` dimensions.
double BudgetOf(const Setup& setup, Index size) {
  double budget = size <= 2 && setup.goal.horizon() <= 50 ? 3e9 : 1e10;
  // A pilot's errors are flown, not only reported.
  if (setup.policy.is_best_of() && size > 2) budget *= 3;
  // With more data, the features are the larger part of the error.
  const double decades =
      std::log10(static_cast<double>(setup.data.size()) / 2e4);
  return budget * std::clamp(1 + decades, 1.0, 3.0);
}

class Fitter {
 public:
  Fitter(const Setup& setup, const ValueFitOptions& options, Reporter& reporter)
      : setup_(setup),
        reporter_(reporter),
        effort_(options.effort),
        rng_(options.seed),
        lens_(LensOf(setup)),
        inner_(static_cast<int>(lens_.rows()), options.features,
               setup.goal.horizon(), rng_),
        fit_{inner_.After(lens_), {}, 0, {}},
        labeller_(setup, fit_.network, options.observed, options.extrapolate),
        budget_(effort_ * BudgetOf(setup, lens_.rows())) {}

  ValueFit Run() {
    const bool best_of = setup_.policy.is_best_of();
    auto count = static_cast<Index>((setup_.point_size() <= 2 ? 2048 : 4096) *
                                    std::min(1.0, std::sqrt(effort_)));
    for (const Heads heads : StagesOf(setup_)) Begin(heads, count);
    // The sample's own error falls as 1 / sqrt(M).
    const double tolerance =
        std::clamp(0.25 / std::sqrt(static_cast<double>(setup_.data.size())),
                   0.002, 0.01) /
        std::sqrt(effort_);
    if (best_of) spent_ = 0;
    // The pilot has changed since its labels were made, so best_of goes round
    // at least once.
    bool stale = best_of;
    double allowed = tolerance;
    for (Examine(); stale || (fit_.error > allowed && spent_ < budget_);
         Examine()) {
      count = std::min<Index>(2 * count, 32'768);
      for (Lesson& lesson : lessons_) {
        if (best_of) lesson.Relabel();
        lesson.Grow(count / static_cast<Index>(lessons_.size()));
      }
      // Small steps keep the pilot near the one that the labels flew.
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
    const double rate = setup_.policy.is_best_of() ? 0.15 : 0.08;
    for (int h = heads.first; h < heads.end() && heads.first > 0; ++h) {
      inner_.CopyHead(heads.first - 1, h);
    }
    fit_.network = inner_.After(lens_);
    lessons_.emplace_back(setup_, labeller_, fit_.network, heads, count,
                          lessons_.empty() ? nullptr : &lessons_.back(),
                          rng_());
    Fit(60, rate);
    lessons_.back().Grow(count / 2);
    Fit(120, rate);
  }

  void Fit(double epochs, double rate) {
    // Of a Gaussian prior on each weight. A pilot needs sharp edges; elsewhere
    // they would come with ripples.
    const bool sharp = setup_.policy.is_best_of();
    const double precision = sharp ? 0.002 : 0.01;
    std::vector<Examples> examples;
    double rows = 0;
    double work = 0;  // Of one epoch.
    for (const Lesson& lesson : lessons_) {
      Examples& set = examples.emplace_back(lesson.examples());
      set.points *= lens_.transpose();
      rows += static_cast<double>(set.points.rows());
      work += static_cast<double>(set.points.rows() * inner_.sum().features *
                                  (16 + lens_.rows() + 2 * set.labels.cols())) /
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
    fit_.network = inner_.After(lens_);
  }

  void Examine() {
    double squared_error = 0;
    double labels = 0;
    for (Lesson& lesson : lessons_) {
      const Lesson::Exam exam = lesson.Examine();
      squared_error += exam.squared_error;
      labels += exam.labels;
      fit_.counts = exam.counts;
      fit_.starts = exam.starts;
    }
    fit_.error =
        std::sqrt(std::max(0.0, squared_error) / std::max(1.0, labels));
  }

  void SilenceUntrainedHeads() {
    for (const Lesson& lesson : lessons_) {
      const Examples& set = lesson.examples();
      for (int j = 0; j < set.weights.cols(); ++j) {
        if (set.weights.col(j).isZero())
          fit_.network.Silence(set.first_head + j);
      }
    }
  }

  const Setup& setup_;
  Reporter& reporter_;
  const double effort_;
  Rng rng_;
  const MatrixF lens_;
  Network inner_;  // Of the points as the lens shows them.
  ValueFit fit_;
  const Labeller labeller_;
  std::deque<Lesson> lessons_;
  int passes_ = 0;
  // In features at a point.
  const double budget_;
  double spent_ = 0;
};

}  // namespace

ValueFit FitValues(const Setup& setup, const ValueFitOptions& options,
                   Reporter& reporter) {
  return Fitter(setup, options, reporter).Run();
}

}  // namespace reachmon::trainer
