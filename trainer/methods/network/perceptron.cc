#include "trainer/methods/network/perceptron.h"

#include <cmath>
#include <limits>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/network/optimizer.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace perceptron = settings::perceptron;

Eigen::ArrayXXf Chances(const Panel& logits) {
  return (1 + (-logits.view().array()).min(30).exp()).inverse();
}

}  // namespace

struct Perceptron::Block {
  Panel points;
  Panel values;
  Panel weights;  // 0 where there is no target.
};

// A log's neighbouring rows are alike, so the blocks take them in a random
// order.
std::vector<Perceptron::Block> Perceptron::Blocks(const Targets& targets,
                                                  std::vector<Index> rows,
                                                  Rng& rng) {
  std::shuffle(rows.begin(), rows.end(), rng);
  const MatrixF points = targets.points(rows, Eigen::all);
  const int outputs = static_cast<int>(targets.values.cols());
  std::vector<Block> blocks;
  for (Index i = 0; i < points.rows(); ++i) {
    if (i % kLanes == 0)
      blocks.push_back(
          {BlockOfPoints(points, i), Panel(outputs), Panel(outputs)});
    for (int k = 0; k < outputs; ++k) {
      const float value = targets.values(rows[i], k);
      if (std::isnan(value)) continue;
      blocks.back().values[k][i % kLanes] = value;
      blocks.back().weights[k][i % kLanes] = 1;
    }
  }
  return blocks;
}

struct Perceptron::Pass {
  std::array<Panel, kLayers> values;
  std::array<Panel, kLayers - 1> slopes;
  Panel pulled;
};

Perceptron::Pass& Perceptron::Forward(const Weights& weights,
                                      const Panel& points, bool with_slopes) {
  thread_local Pass pass;
  const Panel* below = &points;
  for (int layer = 0; layer < kLayers; ++layer) {
    const int units = weights[layer].rows();
    const int hidden = layer + 1 < kLayers ? 1 : 0;
    Panel& values = pass.values[layer];
    values.Reshape(hidden + units);
    Layers().multiply(weights[layer].plain(), units, weights[layer].columns(),
                      below->data(), kLanes, values[hidden]);
    if (hidden == 0) break;
    std::fill_n(values[0], kLanes, 1.0F);
    pass.slopes[layer].Reshape(units);
    Layers().ramp(values[1], Index{units} * kLanes,
                  with_slopes ? pass.slopes[layer].data() : nullptr);
    below = &values;
  }
  return pass;
}

const Panel& Perceptron::Predict(const Panel& points) const {
  return Forward(weights_, points, false).values.back();
}

MatrixF Perceptron::Layer(int layer, const MatrixF& points) const {
  MatrixF values(points.rows(), weights_[layer].rows());
  for (Index first = 0; first < points.rows(); first += kLanes) {
    const Index count = std::min<Index>(kLanes, points.rows() - first);
    const Pass& pass = Forward(weights_, BlockOfPoints(points, first), false);
    values.middleRows(first, count) =
        pass.values[layer]
            .view()
            .bottomLeftCorner(values.cols(), count)
            .transpose();
  }
  return values;
}

void Perceptron::AddGradient(const Block& block, bool logits,
                             Weights& gradient) const {
  Pass& pass = Forward(weights_, block.points, true);
  Panel& outputs = pass.values.back();
  if (logits) outputs.view() = Chances(outputs);
  // Each output gives way to the slope of its loss.
  outputs.view() = (outputs.view() - block.values.view())
                       .cwiseMax(-perceptron::kHuberKnee)
                       .cwiseMin(perceptron::kHuberKnee)
                       .cwiseProduct(block.weights.view());
  const Panel* above = &outputs;
  for (int layer = kLayers - 1; layer >= 0; --layer) {
    const Panel& weights = weights_[layer];
    const Panel& below = layer > 0 ? pass.values[layer - 1] : block.points;
    Layers().add_dots(above->data(), weights.rows(), below.data(),
                      weights.columns(), kLanes, gradient[layer].data(),
                      weights.stride());
    if (layer == 0) break;
    Panel& slopes = pass.slopes[layer - 1];
    pass.pulled.Reshape(slopes.rows());
    Layers().multiply({weights.data() + 1, 1, weights.stride()}, slopes.rows(),
                      weights.rows(), above->data(), kLanes,
                      pass.pulled.data());
    Layers().modulate(pass.pulled.data(), slopes.size(), slopes.data());
    above = &slopes;
  }
}

double Perceptron::Loss(const Weights& weights,
                        const std::vector<Block>& blocks, bool logits) {
  double loss = 0;
  for (const Block& block : blocks) {
    const Panel& outputs = Forward(weights, block.points, false).values.back();
    Eigen::ArrayXXf errors =
        logits ? Chances(outputs) : Eigen::ArrayXXf(outputs.view());
    errors = (errors - block.values.view().array()).abs();
    const auto near = errors.min(perceptron::kHuberKnee);
    loss += (block.weights.view().array() * near * (2 * errors - near)).sum();
  }
  return loss;
}

Perceptron::Perceptron(const Targets& targets, const PerceptronOptions& options,
                       Rng rng) {
  const std::vector<Block> held_out = Blocks(targets, targets.held_out, rng);
  const std::vector<Block> fitted =
      targets.fitted.empty() ? held_out : Blocks(targets, targets.fitted, rng);
  const int sizes[] = {static_cast<int>(targets.points.cols()), options.width,
                       options.width, static_cast<int>(targets.values.cols())};
  std::vector<Optimizer> optimizers;
  for (int layer = 0; layer < kLayers; ++layer) {
    const double spread = layer + 1 < kLayers ? 1 / std::sqrt(sizes[layer]) : 0;
    weights_[layer] =
        Panel::Of(Matrix::NullaryExpr(sizes[layer + 1], sizes[layer] + 1,
                                      [&] { return spread * rng.Normal(); }));
    optimizers.emplace_back(sizes[layer + 1], sizes[layer] + 1);
  }
  // A running mean of the weights has little of the steps' noise, so it can be
  // judged without slowing down first.
  Weights smooth = weights_;
  Weights best = weights_;
  Weights gradient = weights_;
  double least = Loss(best, held_out, options.logits);
  const int period =
      std::clamp(static_cast<int>(fitted.size()), perceptron::kShortestPeriod,
                 perceptron::kLongestPeriod);
  const float fresh = 2.0F / static_cast<float>(period);
  float pace = 1;
  for (int step = 1, misses = 0;
       step <= options.most_steps && misses < perceptron::kMisses; ++step) {
    for (Panel& part : gradient) part.SetZero();
    for (int i = 0; i < perceptron::kBlocksInStep; ++i) {
      AddGradient(fitted[rng.Below(static_cast<Index>(fitted.size()))],
                  options.logits, gradient);
    }
    const float left =
        1 - static_cast<float>(step) / static_cast<float>(options.most_steps);
    const float rate =
        perceptron::kRate *
        std::min({pace, static_cast<float>(step) / perceptron::kWarmUpSteps,
                  2 * left});
    for (int layer = 0; layer < kLayers; ++layer) {
      Panel& weights = weights_[layer];
      optimizers[layer].Step(rate, gradient[layer], weights);
      Layers().blend(weights.data(), 0, weights.size(),
                     1 - rate * options.decay, weights.data());
      const float pull = rate * options.sparsity;
      weights.view() -= weights.view().cwiseMax(-pull).cwiseMin(pull);
      Layers().blend(weights.data(), fresh, weights.size(), 1 - fresh,
                     smooth[layer].data());
    }
    if (step % period != 0) continue;
    StopIfCancelled();
    if (held_out.empty()) continue;
    const double loss = Loss(smooth, held_out, options.logits);
    if (!(loss < (1 - perceptron::kLeastGain) * least)) {
      ++misses;
      pace *= perceptron::kSlowing;
    }
    if (loss < least) {
      least = loss;
      best = smooth;
    }
  }
  weights_ = held_out.empty() ? smooth : best;
}

}  // namespace reachmon::trainer
