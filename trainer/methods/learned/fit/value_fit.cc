#include "trainer/methods/learned/fit/value_fit.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/methods/learned/fit/choice_set.h"
#include "trainer/methods/network/fit.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace rounds = settings::rounds;

// Shares out the work, which is counted in multiply-adds, with the rest of each
// loop reckoned in the same coin.
struct Allowance {
  Allowance(const LearnedSystem& system, const RiskNetwork& network,
            double path_steps) {
    const double features =
        network.features() * (network.size() + network.risks() + 8.0);
    const double head = network.risks() * (network.size() + 20.0);
    const int heads = system.is_stationary() ? std::min(rounds::kStepsInBlock,
                                                        system.goal.horizon())
                                             : 1;
    const double fitting = rounds::kEpochs * 3 * (features + heads * head);
    const int size = system.coordinates.size();
    const double step =
        system.dynamics.motion().work() + size * (size + 100) + 300 +
        static_cast<double>(system.menu.tries()) * (features + head);
    // Labelling a start takes about as much as fitting it.
    const double paths = fitting / (step * path_steps);
    repeats = std::clamp(static_cast<int>(paths), rounds::kLeastRepeats,
                         rounds::kMostRepeats);
    rolled_share =
        std::clamp(paths / repeats, settings::control::kLeastRolledShare,
                   settings::control::kMostRolledShare);
    // With no deadline, particles outlive plain paths by far.
    const double flight =
        system.goal.is_unbounded() ? 10 * path_steps : system.goal.horizon();
    split_share = std::min(
        settings::small_risks::kMostShare,
        settings::small_risks::kWorkShare * fitting /
            (Splitter::kParticles * flight * (step + features + head)));
  }

  int repeats;
  // Under best_of, the share of the blocks that the planner does not label.
  double rolled_share;
  // Blocks to label by splitting in a round, for each block of the last.
  double split_share;
};

class Fitter {
 public:
  Fitter(const LearnedSystem& system, RiskNetwork network,
         const ValueFitOptions& options, Reporter& reporter)
      : system_(system),
        effort_(options.effort),
        reporter_(reporter),
        rng_(options.seed),
        fit_{std::move(network), {}},
        simulation_{system, fit_.network, options.extrapolate} {}

  // Rollouts need a policy, so the planner's values come first.
  void Plan(const RiskNetwork& state_network) {
    ChoiceSet& choices = choices_.emplace(
        simulation_,
        Planner(simulation_, state_network, effort_, rng_(), reporter_),
        rng_());
    for (const bool flown : {false, true}) {
      choices.Grow(std::lround(rounds::kFirstBlocks * std::sqrt(effort_)),
                   flown);
      Fit(choices.examples());
    }
  }

  ValueFit Run(const Labeller& labeller) {
    TrainingSet set(simulation_, labeller,
                    choices_ ? choices_->Unsure() : Matrix(), rng_());
    const Allowance allowance(system_, fit_.network, set.path_steps());
    fit_.repeats = allowance.repeats;
    // The sample's own error falls as 1 / sqrt(M), and with more data the fit
    // is the larger part.
    const auto rows = static_cast<double>(system_.data.size());
    const double tolerance = rounds::kTolerance / std::sqrt(rows * effort_);
    // A draft gives up less than its effort says, or it would be of little use.
    const double most =
        std::max(effort_, std::sqrt(effort_)) * rounds::kMostBlocks *
        std::clamp(1 + std::log10(rows / rounds::kAmpleRows), 1.0, 3.0) *
        std::sqrt(
            std::max(1.0, static_cast<double>(fit_.network.weight_count()) /
                              rounds::kFewWeights));
    const double first = std::min(rounds::kFirstBlocks, most / 3);
    const auto last =
        static_cast<int>(std::log(most / first) / std::log(3) + 1e-9);
    double blocks = 0;
    for (int round = 0; round <= last; ++round) {
      const ValueFit before = fit_;
      const double more = most / std::pow(3, last - round) - blocks;
      blocks += more;
      std::vector<Examples> examples = Grow(
          set, allowance, more, round > 0 ? allowance.split_share * most : 0);
      Fit(examples);
      fit_.error = set.MeasureError(8 * allowance.repeats);
      if (round == 0) continue;
      // Under best_of a fit also changes the policy that its labels were flown
      // under, so it can make things far worse.
      if (fit_.error.rms > 2 * before.error.rms + rounds::kSetback)
        fit_ = before;
      if (round < last && fit_.error.rms < tolerance &&
          set.MeasureSmallRisks() <
              settings::small_risks::kLogTolerance / std::sqrt(effort_))
        break;
    }
    for (const int steps : set.UnlabelledHeads()) fit_.network.Silence(steps);
    if (choices_) fit_.policy_loss = choices_->PolicyLoss();
    return fit_;
  }

 private:
  // Returns all the examples so far.
  std::vector<Examples> Grow(TrainingSet& set, const Allowance& allowance,
                             double blocks, double split_blocks) {
    const double rolled = choices_ ? allowance.rolled_share * blocks : blocks;
    if (choices_) {
      set.Relabel(allowance.repeats);
      choices_->Grow(std::lround(blocks - rolled), /*flown=*/true);
      choices_->FreeLevels();
    }
    set.Grow(std::lround(std::ceil(rolled)), allowance.repeats);
    if (split_blocks > 0)
      set.GrowSmallRisks(std::lround(std::ceil(split_blocks)));
    std::vector<Examples> all = set.examples();
    if (choices_)
      all.insert(all.end(), choices_->examples().begin(),
                 choices_->examples().end());
    return all;
  }

  void Fit(const std::vector<Examples>& blocks) {
    double labels = 0;
    for (const Examples& block : blocks) labels += block.weights.view().sum();
    const std::string stage =
        absl::StrCat("fitting the model, pass ", ++passes_);
    const double visits =
        std::max(rounds::kLeastVisits * std::min(1.0, std::sqrt(effort_)),
                 rounds::kEpochs * static_cast<double>(blocks.size()));
    FitNetwork(blocks,
               {visits, settings::fit::kPrecision / labels,
                settings::fit::kRate, rng_()},
               fit_.network,
               [&](double done) { reporter_.Progress(stage, done); });
    reporter_.Progress(stage, 1);
  }

  const LearnedSystem& system_;
  const double effort_;
  Reporter& reporter_;
  Rng rng_;
  ValueFit fit_;
  const Simulation simulation_;
  std::optional<ChoiceSet> choices_;
  int passes_ = 0;
};

}  // namespace

ValueFit FitValues(const LearnedSystem& system, const InitialNetwork& initial,
                   const Labeller& labeller, const ValueFitOptions& options,
                   Reporter& reporter) {
  Fitter fitter(system, initial.network, options, reporter);
  if (initial.state_network) fitter.Plan(*initial.state_network);
  return fitter.Run(labeller);
}

}  // namespace reachmon::trainer
