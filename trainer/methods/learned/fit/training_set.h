#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "trainer/methods/learned/labels/labeller.h"
#include "trainer/methods/learned/labels/splitting.h"
#include "trainer/methods/learned/labels/starts.h"

namespace reachmon::trainer {

// How the network did at starts across the support that it was not fitted to.
struct HeldOutError {
  double rms = 0;  // With the labels' own noise taken out.
  RolloutCounts counts;
};

// The labelled starts, and the search for more that are worth labelling. A
// start is always labelled after it is picked, so the luck of the search does
// not enter its label.
class TrainingSet {
 public:
  // The simulation and the labeller must outlive it. Where an outcome is rare
  // across the support, as success is when docking, it first hunts for starts
  // that show it, also around `hints`, which may be none.
  TrainingSet(const Simulation& simulation, const Labeller& labeller,
              Matrix hints, uint64_t seed);

  std::vector<Examples> examples() const;
  // The steps left of each head that no label is nearest to.
  std::vector<int> UnlabelledHeads() const;
  // The mean length of a path.
  double path_steps() const { return path_steps_; }

  // Adds `count` blocks, mostly of starts at which the network is unsure, and
  // one for each head that chance has left out.
  void Grow(Index count, int repeats);
  // Adds `count` blocks of starts whose risk is small, labelled by splitting.
  void GrowSmallRisks(Index count);
  // After the greedy policy has changed.
  void Relabel(int repeats);
  // Always at the same starts, under best_of with the network's own inputs.
  HeldOutError MeasureError(int repeats) const;
  // The root-mean-square error in the logarithm of small risks, at fresh
  // starts.
  double MeasureSmallRisks();

 private:
  struct Block {
    Examples AsExamples(const LearnedSystem& system) const;

    Matrix starts;
    std::vector<int> steps;
    Labels labels = {};
  };
  using Picker = std::function<Block(Index number, Rng& rng)>;

  std::vector<int> DrawSteps(bool several, Rng& rng) const;
  // On every thread. It drops the blocks without starts.
  std::vector<Block> MakeBlocks(Index count, int repeats, uint64_t seed,
                                const Picker& pick) const;
  Block PickBroadly(Rng& rng) const;
  Block PickDoubtful(std::vector<int> steps, Rng& rng) const;
  Matrix PickSmallRisks(int steps_left, Rng& rng) const;
  // Some starts whose labels are rare, or far from the network.
  Matrix FindLeads();
  void HuntRareOutcome();
  // How far a risk is from the common outcome, if the other one is rare.
  float Rarity(float risk) const;

  const Simulation& simulation_;
  const LearnedSystem& system_;
  const Labeller& labeller_;
  const StartSampler sampler_;
  Rng rng_;
  const uint64_t held_out_seed_;
  double mean_risk_ = 0.5;  // Across the support.
  double path_steps_ = 1;
  Matrix leads_;  // Starts near which more are worth trying.
  std::vector<Block> blocks_;
  std::optional<Splitter> splitter_;
  std::vector<Examples> small_risks_;
};

}  // namespace reachmon::trainer
