#include "trainer/methods/learned/value_fit.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "absl/strings/str_cat.h"
#include "trainer/methods/learned/choice_set.h"
#include "trainer/methods/learned/network/fit.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace rounds = settings::rounds;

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
        state_network_(std::move(initial.state_network)),
        fit_{inner_.After(reduction_), {}},
        simulation_{system, fit_.network, options.extrapolate} {}

  ValueFit Run() {
    const auto rows = static_cast<double>(system_.data.size());
    const double effort = options_.effort;
    // A large network needs many starts before anything else, or it learns them
    // by heart.
    const double enough =
        std::max(rounds::kFirstBlocks,
                 static_cast<double>(inner_.weight_count()) /
                     (system_.is_stationary() ? rounds::kWeightsPerBlock
                                              : rounds::kWeightsPerBlock / 2));
    epochs_ =
        std::max(rounds::kLeastEpochs,
                 rounds::kEpochs * std::sqrt(rounds::kFirstBlocks / enough));
    double blocks = std::max(4.0, enough * std::min(1.0, std::sqrt(effort)));
    if (state_network_) blocks += std::min(blocks, rounds::kFirstBlocks);
    TrainingSet set = state_network_ ? BeginByPlanner(*state_network_, blocks)
                                     : Begin(blocks);
    // The sample's own error falls as 1 / sqrt(M), and with more data the fit
    // is the larger part.
    const double tolerance =
        std::clamp(rounds::kTolerance / std::sqrt(rows),
                   rounds::kLeastTolerance, rounds::kMostTolerance) /
        std::sqrt(effort);
    double budget =
        effort * rounds::kBudget * std::pow(VisitWork(), rounds::kBudgetPower) *
        std::clamp(1 + std::log10(rows / rounds::kAmpleRows), 1.0, 3.0);
    const double budget_in_paths = budget / (StepWork() * set.path_steps());
    for (bool last = false; !last;) {
      blocks *= rounds::kGrowth;
      const double work_of_block = kLanes * epochs_ * VisitWork();
      // A round that would leave little of the budget takes it all.
      const double room = budget / work_of_block - Size(set);
      last = room < rounds::kGrowth * blocks;
      if (last) blocks = std::max(room, Size(set) / 2);
      Grow(set, blocks);
      budget -= Size(set) * work_of_block;
      FitAndMeasure(set);
      last = last ||
             (fit_.error.rms() < tolerance &&
              fit_.error.log_rms() <
                  settings::small_risks::kLogTolerance / std::sqrt(effort));
    }
    for (const int steps : set.UnlabelledHeads()) fit_.network.Silence(steps);
    if (choices_) fit_.policy_loss = choices_->PolicyLoss();
    fit_.budget_in_paths = budget_in_paths;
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
                       ? std::min(rounds::kStepsInBlock, system_.goal.horizon())
                       : 1);
  }
  double StepWork() const {
    const int size = system_.coordinates.size();
    return system_.dynamics.motion().work() + size * (size + 100) + 300 +
           static_cast<double>(system_.menu.tries()) * ForwardWork(1);
  }

  int Repeats(const TrainingSet& set) const {
    return static_cast<int>(std::clamp<double>(
        rounds::kRolloutWork * VisitWork() / (StepWork() * set.path_steps()),
        rounds::kLeastRepeats, rounds::kMostRepeats));
  }

  // The share of new blocks that rollouts label, and not the planner. Long
  // paths among many candidates are dear.
  double RolledShare(const TrainingSet& set) const {
    if (!choices_) return 1;
    const double length = choices_->compounding();
    return std::clamp(rounds::kRolloutWork * VisitWork() /
                          (Repeats(set) * set.path_steps() * StepWork()),
                      settings::control::kLeastRolledShare,
                      length * settings::control::kLongRolledShare +
                          (1 - length) * settings::control::kShortRolledShare);
  }

  // Blocks that are labelled by splitting, for each plain one.
  double SmallRiskShare(const TrainingSet& set) const {
    const double plain =
        epochs_ * VisitWork() + Repeats(set) * set.path_steps() * StepWork();
    const double split =
        kLanes *
        (system_.goal.is_unbounded()
             ? settings::small_risks::kUnboundedFlight * set.path_steps()
             : system_.goal.horizon()) *
        (1.5 * StepWork() + ForwardWork(1));
    return std::min(settings::small_risks::kMostShare,
                    settings::small_risks::kWorkShare * plain / split);
  }

  double Size(const TrainingSet& set) const {
    return static_cast<double>(set.size() + (choices_ ? choices_->size() : 0));
  }

  TrainingSet Begin(double blocks) {
    TrainingSet set(simulation_, options_.teacher, {}, rng_());
    for (int half = 0; half < 2; ++half) {
      set.Grow(std::lround(blocks / 2), Repeats(set));
      Fit(&set, 1);
    }
    return set;
  }

  // Rollouts need a policy, so the planner's values come first.
  TrainingSet BeginByPlanner(const RiskNetwork& first, double blocks) {
    Planner planner(simulation_, first, options_.effort, rng_(), reporter_);
    ChoiceSet& choices =
        choices_.emplace(simulation_, std::move(planner), rng_());
    for (const bool flown : {false, true}) {
      choices.Grow(std::lround(blocks), flown);
      Fit(nullptr, 1);
    }
    TrainingSet set(simulation_, options_.teacher, choices.Unsure(), rng_());
    set.Grow(std::lround(blocks / 4), Repeats(set));
    return set;
  }

  void Grow(TrainingSet& set, double blocks) {
    const double rolled = blocks * RolledShare(set);
    if (choices_) {
      if (fit_.error.labels > 0) set.Relabel(Repeats(set));
      choices_->Grow(std::lround(blocks - rolled), /*flown=*/true);
      choices_->FreeLevels();
    }
    set.Grow(std::lround(std::max(1.0, rolled)), Repeats(set));
    set.LabelEveryHead(Repeats(set));
    set.GrowSmallRisks(std::lround(std::ceil(SmallRiskShare(set) * rolled)));
  }

  // A fit also changes the policy that its labels were flown under, so it can
  // make things worse.
  void FitAndMeasure(TrainingSet& set) {
    const RiskNetwork inner = inner_;
    const ValueFit before = fit_;
    Fit(&set, rounds::kLaterPace);
    // With fewer rollouts their noise would hide the error.
    fit_.error = set.MeasureError(std::max<Index>(4, set.size() / 32),
                                  std::max(48, Repeats(set)));
    if (before.error.labels > 0 &&
        fit_.error.rms() > 2 * before.error.rms() + rounds::kSetback) {
      inner_ = inner;
      fit_ = before;
    }
  }

  void Fit(const TrainingSet* set, double pace) {
    std::vector<const Examples*> blocks;
    if (set != nullptr) set->AppendTo(blocks);
    if (choices_) choices_->AppendTo(blocks);
    std::deque<Examples> reduced;
    double labels = 0;
    const bool whole =
        reduction_.rows() == system_.point_size() && system_.bystanders.empty();
    for (const Examples*& block : blocks) {
      labels += block->weights.view().sum();
      if (whole) continue;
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

  const LearnedSystem& system_;
  const ValueFitOptions& options_;
  Reporter& reporter_;
  Rng rng_;
  const Matrix reduction_;
  RiskNetwork inner_;  // Of the points as the reduction shows them.
  std::optional<RiskNetwork> state_network_;
  ValueFit fit_;
  const Simulation simulation_;
  std::optional<ChoiceSet> choices_;
  double epochs_ = 0;
  int passes_ = 0;
};

}  // namespace

ValueFit FitValues(const LearnedSystem& system, InitialNetwork initial,
                   const ValueFitOptions& options, Reporter& reporter) {
  return Fitter(system, std::move(initial), options, reporter).Run();
}

}  // namespace reachmon::trainer
