#pragma once

#include <array>
#include <vector>

#include "trainer/core/base/random.h"
#include "trainer/methods/learned/network/panel.h"

namespace reachmon::trainer {

// A block of points, with a row of targets and of weights for each output.
struct Targets {
  Panel points;
  Panel values;
  Panel weights;  // 0 where there is no target.
};

struct PerceptronOptions {
  int width = 64;
  // Whether the outputs are logits of probabilities, under cross-entropy, or
  // numbers in units of their noise, under Huber's loss.
  bool logits = false;
  int most_steps = 0;
  float rate = 0;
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
  // Runs on the caller's thread. It keeps the weights that do best on
  // `held_out`, and stops when they no longer improve; with nothing held out,
  // it takes every step.
  Perceptron(const std::vector<const Targets*>& fitted,
             const std::vector<const Targets*>& held_out,
             const PerceptronOptions& options, Rng rng);

  int width() const { return weights_[0].rows(); }
  // Of the first, second or last layer. Each row starts with its bias.
  const Panel& weights(int layer) const { return weights_[layer]; }
  // The multiply-adds at one point.
  double work() const {
    return width() * (weights_[0].columns() + width() + weights_.back().rows());
  }

  // Both take a block of points, and give this thread's scratch space. The
  // hidden layer comes under a row of ones.
  const Panel& Predict(const Panel& points) const;
  const Panel& LastHiddenLayer(const Panel& points) const;

 private:
  static constexpr int kLayers = 3;
  using Weights = std::array<Panel, kLayers>;
  struct Pass;

  static Pass& Forward(const Weights& weights, const Panel& points,
                       bool with_slopes);
  void AddGradient(const Targets& block, bool logits, Weights& gradient) const;
  static double Loss(const Weights& weights,
                     const std::vector<const Targets*>& blocks, bool logits);

  Weights weights_;
};

}  // namespace reachmon::trainer
