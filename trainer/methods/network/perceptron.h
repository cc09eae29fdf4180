#pragma once

#include <array>
#include <vector>

#include "trainer/core/base/random.h"
#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

// What a perceptron learns from. Both matrices have a row for each example, and
// a target that is unknown is NaN.
struct Targets {
  const MatrixF& points;
  const MatrixF& values;
  std::vector<Index> fitted;
  std::vector<Index> held_out = {};
};

struct PerceptronOptions {
  int width = 64;
  // Whether the outputs are logits of probabilities, under cross-entropy, or
  // numbers in units of their noise, under Huber's loss.
  bool logits = false;
  int most_steps = 0;
  // Each step shrinks the weights by the first of these shares of its rate, and
  // moves them towards zero by the second.
  float decay = 0;
  float sparsity = 0;
};

// Two hidden layers of rounded ramps, which can draw both a product and a
// saturation.
class Perceptron {
 public:
  Perceptron() = default;
  // Runs on the caller's thread. It keeps the weights that do best on the rows
  // that are held out, and stops when they no longer improve. Without any, it
  // takes every step.
  Perceptron(const Targets& targets, const PerceptronOptions& options, Rng rng);

  int width() const { return weights_[0].rows(); }
  // Of the first, second or last layer. Each row starts with its bias.
  const Panel& weights(int layer) const { return weights_[layer]; }
  // The multiply-adds at one point.
  double work() const {
    return width() * (weights_[0].columns() + width() + weights_.back().rows());
  }

  // At a block of points, in this thread's scratch space.
  const Panel& Predict(const Panel& points) const;
  // Both take and give a row for each point.
  MatrixF Predict(const MatrixF& points) const { return Layer(2, points); }
  MatrixF LastHiddenLayer(const MatrixF& points) const {
    return Layer(1, points);
  }

 private:
  static constexpr int kLayers = 3;
  using Weights = std::array<Panel, kLayers>;
  struct Block;
  struct Pass;

  static std::vector<Block> Blocks(const Targets& targets,
                                   std::vector<Index> rows, Rng& rng);
  static Pass& Forward(const Weights& weights, const Panel& points,
                       bool with_slopes);
  MatrixF Layer(int layer, const MatrixF& points) const;
  void AddGradient(const Block& block, bool logits, Weights& gradient) const;
  static double Loss(const Weights& weights, const std::vector<Block>& blocks,
                     bool logits);

  Weights weights_;
};

}  // namespace reachmon::trainer
