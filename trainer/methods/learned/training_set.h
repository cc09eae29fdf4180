#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "trainer/methods/learned/rollouts.h"
#include "trainer/methods/learned/splitting.h"
#include "trainer/methods/learned/starts.h"

namespace reachmon::trainer {

// Labels a block from its points and steps alone, in place of rollouts.
using Teacher = std::function<void(Examples& block)>;

// How the network did at starts across the support, before it was fitted to
// them.
struct HeldOutError {
  HeldOutError& operator+=(const HeldOutError& other) {
    counts += other.counts;
    squares += other.squares;
    labels += other.labels;
    log_squares += other.log_squares;
    log_labels += other.log_labels;
    return *this;
  }
  double rms() const {
    return std::sqrt(std::max(0.0, squares) / std::max(1.0, labels));
  }

  double log_rms() const {
    return std::sqrt(std::max(0.0, log_squares) / std::max(1.0, log_labels));
  }

  RolloutCounts counts;
  // Summed over `labels` labels, with their own noise taken out.
  double squares = 0;
  double labels = 0;
  // The same for the logarithms of small risks.
  double log_squares = 0;
  double log_labels = 0;
};

// The labelled starts, and the search for more that are worth labelling. A
// start is always labelled after it is picked, so the luck of the search does
// not enter its label.
class TrainingSet {
 public:
  // `simulation` must outlive it, and its network is the one in training. Where
  // an outcome is rare across the support, as success is when docking, it first
  // hunts for starts that show it, also around `hints`, which may be none.
  TrainingSet(const Simulation& simulation, Teacher teacher, Matrix hints,
              uint64_t seed);

  void AppendTo(std::vector<const Examples*>& blocks) const;
  Index size() const { return static_cast<Index>(blocks_.size()); }
  // The steps left of each head that no label is nearest to.
  std::vector<int> UnlabelledHeads() const;

  // Adds `count` blocks: starts across the support, and more where the network
  // is unsure or was wrong.
  void Grow(Index count, int repeats);
  // Adds a block for each head that chance has left out.
  void LabelEveryHead(int repeats);
  // Adds about `count` blocks of starts whose risk is small, labelled by
  // splitting.
  void GrowSmallRisks(Index count);
  // After the greedy policy has changed.
  void Relabel(int repeats);
  // At `count` fresh blocks, under best_of with the network's own inputs.
  HeldOutError MeasureError(Index count, int repeats);

  // The mean length of a path.
  double path_steps() const { return path_steps_; }

 private:
  struct Block {
    Matrix starts;
    Examples examples;
    RolloutCounts counts;
    int repeats = 0;
  };

  std::vector<int> DrawSteps(bool several, Rng& rng) const;
  Block Unlabelled(Matrix starts, std::vector<int> steps) const;
  void Label(Block& block, int repeats, Rng& rng) const;
  // Each makes its blocks on every thread, and drops those without starts.
  std::vector<Block> MakeBlocks(
      Index count, int repeats,
      const std::function<Matrix(const std::vector<int>&, Rng&)>& pick);
  Matrix PickDoubtful(const std::vector<int>& steps, Rng& rng) const;
  Block PickSmallRisks(Index number, uint64_t seed) const;
  void LabelBySplitting(std::vector<Block>& blocks);
  void MeasureSmallRisks(HeldOutError& error);
  void HuntRareOutcome();
  // How far a risk is from the common outcome, if the other one is rare.
  float Rarity(float risk) const;
  // Up to kParents starts of the blocks, by chances in proportion to
  // weight(label, predicted, noise).
  Matrix Parents(const std::vector<Block>& blocks,
                 const std::function<float(float, float, float)>& weight);

  const Simulation& simulation_;
  const int horizon_;
  const Teacher teacher_;
  const StartSampler sampler_;
  Rng rng_;
  float mean_risk_ = 0.5;  // Across the support.
  double path_steps_ = 1;
  // Starts whose labels are rare or undecided, those that the network missed,
  // and those whose small risk it made far too small.
  Matrix undecided_;
  Matrix missed_;
  Matrix underrated_;
  std::vector<Block> blocks_;
  std::optional<Splitter> splitter_;
  std::vector<Block> small_risks_;
};

}  // namespace reachmon::trainer
