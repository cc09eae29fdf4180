#include "trainer/methods/network/fit.h"

#include <algorithm>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/network/optimizer.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace fit = settings::fit;
using Weights = RiskNetwork::Weights;

// The decay of each weight. Phases, intercepts and tails have none.
Weights Decays(Weights decays, const FitOptions& options) {
  for (size_t part = 0; part < decays.size(); ++part) {
    auto view = decays[part].view();
    view.setConstant(static_cast<float>(options.decay));
    if (part == RiskNetwork::kCoefficients) continue;
    if (part >= RiskNetwork::kFirstRisk) {
      view.leftCols(view.cols() - 2)
          .setConstant(static_cast<float>(options.slope_decay));
      view /= static_cast<float>(view.rows());
      view.rightCols(1).setZero();
    }
    view.col(0).setZero();
  }
  return decays;
}

}  // namespace

void FitNetwork(const std::vector<Examples>& blocks, const FitOptions& options,
                RiskNetwork& network,
                absl::FunctionRef<void(double)> progress) {
  double total_weight = 0;
  std::vector<const Examples*> order;
  for (const Examples& block : blocks) {
    total_weight += block.weights.view().sum();
    order.push_back(&block);
  }
  if (total_weight == 0) return;

  // A long fit takes larger batches, which more threads can share.
  const int batch_size = std::clamp(
      2 * static_cast<int>(std::sqrt(options.visits / fit::kVisitsForBatch)), 2,
      fit::kMostBlocksInStep);
  const int tasks = batch_size % 4 == 0 && batch_size > 4 ? 4 : 2;
  const int steps =
      std::max(fit::kLeastSteps, static_cast<int>(options.visits / batch_size));
  const auto scale = static_cast<float>(static_cast<double>(blocks.size()) /
                                        (total_weight * batch_size));

  Weights& weights = network.weights();
  const Weights decays = Decays(weights, options);
  Weights totals = weights;
  std::vector<Weights> gradients(tasks, weights);
  std::vector<Optimizer> optimizers;
  for (const Panel& part : weights)
    optimizers.emplace_back(part.rows(), part.columns());
  const auto move = [&](size_t part, double rate) {
    Panel& total = totals[part];
    std::copy_n(weights[part].data(), total.size(), total.data());
    Layers().modulate(decays[part].data(), total.size(), total.data());
    for (const Weights& gradient : gradients)
      Layers().blend(gradient[part].data(), scale, total.size(), 1,
                     total.data());
    if (part < RiskNetwork::kFirstRisk) rate *= fit::kSharedRate;
    if (part == RiskNetwork::kFrequencies) rate /= std::sqrt(network.size());
    optimizers[part].Step(static_cast<float>(rate), total, weights[part]);
  };

  Rng rng(options.seed);
  std::vector<const Examples*> batch(batch_size);
  size_t next = 0;
  for (int step = 0; step < steps; ++step) {
    for (const Examples*& block : batch) {
      if (next == 0) std::shuffle(order.begin(), order.end(), rng);
      block = order[next];
      next = (next + 1) % blocks.size();
    }
    ParallelFor(tasks, [&](Index task) {
      for (Panel& part : gradients[task]) part.SetZero();
      for (Index i = task; i < batch_size; i += tasks)
        network.AddGradient(*batch[i], gradients[task]);
    });
    const double done = (step + 0.5) / steps;
    const double rate = options.rate * std::min(done / fit::kWarmUp, 1 - done);
    ParallelFor(tasks, [&](Index task) {
      for (size_t part = task; part < weights.size(); part += tasks)
        move(part, rate);
    });
    network.ClampTails();
    if (step % 64 == 0) progress(done);
  }
}

}  // namespace reachmon::trainer
