#include "trainer/methods/learned/value_fit.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "absl/strings/str_cat.h"
#include "trainer/methods/learned/network/fit.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace plan = settings::rounds;

// Under best_of: single heads at first, where the best input changes fastest,
// then ever larger groups.
std::vector<StepRange> StagesOf(const LearnedSystem& system,
                                const std::vector<int>& heads) {
  if (!system.policy.is_best_of()) return {{1, heads.back()}};
  std::vector<StepRange> stages;
  int first = 1;
  for (const int last : heads) {
    if (last != heads.back() && first > 6 && 2 * last < 3 * first) continue;
    stages.push_back({first, last});
    first = last + 1;
  }
  return stages;
}

class Fitter {
 public:
  Fitter(const LearnedSystem& system, InitialNetwork initial,
         const ValueFitOptions& options, Reporter& reporter)
      : system_(system),
        options_(options),
        reporter_(reporter),
        rng_(options.seed),
        reduction_(std::move(initial.reduction)),
        inner_(std::move(initial.network)),
        fit_{inner_.After(reduction_), {}},
        simulation_{system, fit_.network, options.extrapolate} {}

  ValueFit Run() {
    const bool best_of = system_.policy.is_best_of();
    const auto rows = static_cast<double>(system_.data.size());
    const double effort = options_.effort;
    const std::vector<StepRange> stages =
        StagesOf(system_, inner_.head_steps());
    // A large network needs many starts before anything else, or it learns them
    // by heart.
    const double enough =
        std::max(plan::kFirstBlocks,
                 static_cast<double>(inner_.weight_count()) /
                     (system_.is_stationary() ? plan::kWeightsPerBlock
                                              : plan::kWeightsPerBlock / 2));
    epochs_ = std::max(plan::kLeastEpochs,
                       plan::kEpochs * std::sqrt(plan::kFirstBlocks / enough));
    double blocks = std::max(4.0, enough * std::min(1.0, std::sqrt(effort)));
    for (const StepRange steps : stages)
      Begin(steps, best_of
                       ? std::max(std::min(blocks, plan::kFirstBlocks),
                                  blocks / static_cast<double>(stages.size()))
                       : blocks);
    // The sample's own error falls as 1 / sqrt(M), and with more data the fit
    // is the larger part.
    const double tolerance =
        std::clamp(plan::kTolerance / std::sqrt(rows), plan::kLeastTolerance,
                   plan::kMostTolerance) /
        std::sqrt(effort);
    double budget =
        effort * plan::kBudget * std::pow(VisitWork(), plan::kBudgetPower) *
        std::clamp(1 + std::log10(rows / plan::kAmpleRows), 1.0, 3.0);
    for (bool last = false; !last;) {
      blocks *= plan::kGrowth;
      const double work_of_block = kLanes * epochs_ * VisitWork();
      // A round that would leave little of the budget takes it all.
      const double room = budget / work_of_block - Size();
      last = room < plan::kGrowth * blocks;
      if (last) blocks = std::max(room, Size() / 2);
      for (TrainingSet& set : sets_) {
        const double own = blocks / static_cast<double>(sets_.size());
        if (best_of) set.Relabel(Repeats(set));
        set.Grow(std::lround(std::max(1.0, own)), Repeats(set));
        set.GrowSmallRisks(std::lround(std::ceil(SmallRiskShare(set) * own)));
      }
      budget -= Size() * work_of_block;
      Fit(plan::kLaterPace);
      MeasureError();
      last = last ||
             (fit_.error.rms() < tolerance &&
              fit_.error.log_rms() <
                  settings::small_risks::kLogTolerance / std::sqrt(effort));
    }
    for (const TrainingSet& set : sets_) {
      for (const int steps : set.UnlabelledSteps()) fit_.network.Silence(steps);
    }
    return fit_;
  }

 private:
  // Work is in multiply-adds, with the rest of each loop reckoned in the same
  // coin.
  double ForwardWork(int heads) const {
    return inner_.features() * (inner_.size() + inner_.risks() + 8.0) +
           heads * inner_.risks() * (inner_.size() + 20.0);
  }
  double VisitWork() const {
    return 3 * ForwardWork(
                   system_.is_stationary()
                       ? std::min(plan::kStepsInBlock, system_.goal.horizon())
                       : 1);
  }
  double StepWork() const {
    const int size = system_.coordinates.size();
    return system_.dynamics.motion().work() + size * (size + 100) + 300 +
           static_cast<double>(system_.policy.candidates().rows()) *
               ForwardWork(1);
  }

  int Repeats(const TrainingSet& set) const {
    return static_cast<int>(std::clamp<double>(
        plan::kRolloutWork * VisitWork() / (StepWork() * set.path_steps()),
        plan::kLeastRepeats, plan::kMostRepeats));
  }

  // Blocks that are labelled by splitting, for each plain one.
  double SmallRiskShare(const TrainingSet& set) const {
    const double plain =
        epochs_ * VisitWork() + Repeats(set) * set.path_steps() * StepWork();
    const double split =
        kLanes * set.steps().last * (1.5 * StepWork() + ForwardWork(1));
    return std::min(settings::small_risks::kMostShare,
                    settings::small_risks::kWorkShare * plain / split);
  }

  double Size() const {
    Index blocks = 0;
    for (const TrainingSet& set : sets_) blocks += set.size();
    return static_cast<double>(blocks);
  }

  void Begin(StepRange steps, double blocks) {
    if (steps.first > 1) inner_.ExtendHead(steps.first - 1);
    fit_.network = inner_.After(reduction_);
    TrainingSet& set =
        sets_.emplace_back(simulation_, steps, options_.teacher,
                           sets_.empty() ? nullptr : &sets_.back(), rng_());
    for (int half = 0; half < 2; ++half) {
      set.Grow(std::lround(blocks / 2), Repeats(set));
      Fit(1);
    }
  }

  void Fit(double pace) {
    std::vector<const Examples*> blocks;
    for (const TrainingSet& set : sets_) set.AppendTo(blocks);
    std::deque<Examples> reduced;
    double labels = 0;
    for (const Examples*& block : blocks) {
      labels += block->weights.view().sum();
      if (reduction_.rows() == system_.point_size()) continue;
      Examples& copy = reduced.emplace_back(*block);
      copy.points = BlockOfPoints(MatrixF(reduction_.cast<float>()
                                              .lazyProduct(block->points.view())
                                              .transpose()));
      block = &copy;
    }
    const std::string stage =
        absl::StrCat("fitting the model, pass ", ++passes_);
    const double visits = epochs_ * static_cast<double>(blocks.size());
    FitNetwork(std::move(blocks),
               {visits, settings::fit::kPrecision / labels,
                pace * settings::fit::kRate, rng_()},
               inner_, [&](double done) { reporter_.Progress(stage, done); });
    reporter_.Progress(stage, 1);
    fit_.network = inner_.After(reduction_);
  }

  void MeasureError() {
    fit_.error = {};
    for (TrainingSet& set : sets_) {
      // With fewer rollouts their noise would hide the error.
      fit_.error += set.MeasureError(std::max<Index>(4, set.size() / 32),
                                     std::max(48, Repeats(set)));
    }
  }

  const LearnedSystem& system_;
  const ValueFitOptions& options_;
  Reporter& reporter_;
  Rng rng_;
  const Matrix reduction_;
  RiskNetwork inner_;  // Of the points as the reduction shows them.
  ValueFit fit_;
  const Simulation simulation_;
  std::deque<TrainingSet> sets_;
  double epochs_ = 0;
  int passes_ = 0;
};

}  // namespace

ValueFit FitValues(const LearnedSystem& system, InitialNetwork initial,
                   const ValueFitOptions& options, Reporter& reporter) {
  return Fitter(system, std::move(initial), options, reporter).Run();
}

}  // namespace reachmon::trainer
