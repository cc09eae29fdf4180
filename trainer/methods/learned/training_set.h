#pragma once

#include "trainer/methods/learned/labeller.h"
#include "trainer/methods/learned/starts.h"

namespace reachmon::trainer {

// The labelled starts of some heads, and the search for more that are worth
// labelling. A start that is picked for what its rollouts showed is labelled
// afresh, so the luck of the search does not enter the labels.
//
// Everything passed by reference must outlive it.
class TrainingSet {
 public:
  // Labels `count` starts across the support. Where an outcome is rare there,
  // as success is when docking, it hunts for as many again that show it, also
  // around those of `earlier`, which may be null.
  TrainingSet(const LearnedSystem& system, const Labeller& labeller,
              const Network& network, Heads heads, Index count,
              TrainingSet* earlier, uint64_t seed);

  const Examples& examples() const { return examples_; }

  // Adds about `count` starts: across the support, where the network is unsure,
  // and where a few rollouts show it to be wrong.
  void Grow(Index count);
  // After the greedy policy has changed.
  void Relabel();

  struct HeldOutError {
    Matrix starts;
    RolloutCounts counts;
    // Summed over `labels` labels, with their own noise taken out.
    double squared_error = 0;
    double labels = 0;
  };
  // Tests the network at fresh starts, under best_of with its own inputs.
  HeldOutError MeasureError();

 private:
  void Add(const Matrix& starts);
  Matrix HuntRareOutcome(Index tries, TrainingSet* earlier);
  // How far each row is from the common outcome, at the heads where the other
  // one is rare.
  VectorF Rarity(const MatrixF& probabilities) const;
  // Starts whose labels are rare or undecided.
  Matrix Parents();
  // About `count` of the starts, by chances in proportion to `weights`.
  Matrix Pick(const Matrix& starts, const VectorF& weights, Index count);
  MatrixF Predict(const MatrixF& points) const;
  // For each label, the squared error less the label's own variance.
  Eigen::ArrayXXf ExcessErrors(const Labelled& labelled) const;

  const LearnedSystem& system_;
  const Labeller& labeller_;
  const Network& network_;
  const Heads heads_;
  const StartSampler sampler_;
  Rng rng_;
  Eigen::RowVectorXf means_;  // Of the labels across the support.
  Matrix starts_;
  Examples examples_;
};

}  // namespace reachmon::trainer
