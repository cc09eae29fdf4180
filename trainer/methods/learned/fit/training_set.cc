#include "trainer/methods/learned/fit/training_set.h"

#include <algorithm>
#include <set>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

namespace rounds = settings::rounds;

Examples TrainingSet::Block::AsExamples(const LearnedSystem& system) const {
  Examples examples{BlockOfPoints(system.Points(starts)), steps, labels.risks,
                    Panel(labels.risks.rows())};
  examples.weights.view().leftCols(starts.rows()).setOnes();
  return examples;
}

TrainingSet::TrainingSet(const Simulation& simulation, const Labeller& labeller,
                         Matrix hints, uint64_t seed)
    : simulation_(simulation),
      system_(simulation.system),
      labeller_(labeller),
      sampler_(system_),
      rng_(seed),
      held_out_seed_(rng_()),
      leads_(std::move(hints)) {
  constexpr Index kScouts = 8;
  RolloutCounts counts;
  double risk = 0;
  double labels = 0;
  for (const Block& block :
       MakeBlocks(kScouts, 2, rng_(),
                  [&](Index, Rng& rng) { return PickBroadly(rng); })) {
    const auto risks = block.labels.risks.view().leftCols(block.starts.rows());
    counts += block.labels.counts;
    risk += risks.sum();
    labels += static_cast<double>(risks.size());
  }
  if (labels == 0) return;
  mean_risk_ = risk / labels;
  path_steps_ = static_cast<double>(counts.steps + 1) /
                static_cast<double>(counts.paths + 1);
  if (Rarity(0.5F) > 0 && ablation::Uses("hunt for a rare outcome"))
    HuntRareOutcome();
}

void TrainingSet::HuntRareOutcome() {
  constexpr int kHunts = 4;
  constexpr Index kEnough = 512;
  Matrix found;
  const auto pick = [&](Index, Rng& rng) {
    Block block = {{}, DrawSteps(system_.is_stationary(), rng)};
    const int left = block.steps.back();
    block.starts = sampler_.Near(found, kLanes / 2, left, rng);
    Append(block.starts, sampler_.Near(leads_, kLanes / 4, left, rng));
    Append(block.starts,
           sampler_.Broad(kLanes - block.starts.rows(), left, rng));
    return block;
  };
  for (int hunt = 0; hunt < kHunts && found.rows() < kEnough; ++hunt) {
    for (const Block& block :
         MakeBlocks(rounds::kHuntBlocks, 2, rng_(), pick)) {
      const auto risks =
          block.labels.risks.view().leftCols(block.starts.rows());
      const VectorF shown =
          risks
              .unaryExpr([&](float risk) {
                return Rarity(risk) > 4 * rounds::kRare ? 1.0F : 0.0F;
              })
              .colwise()
              .sum();
      Append(found, Pick(block.starts, shown, kLanes, rng_));
    }
  }
  if (found.rows() > 0) leads_ = found;
}

float TrainingSet::Rarity(float risk) const {
  return mean_risk_ < rounds::kRare       ? risk
         : mean_risk_ > 1 - rounds::kRare ? 1 - risk
                                          : 0;
}

// The whole horizon is asked most. The others are spread as the heads are.
std::vector<int> TrainingSet::DrawSteps(bool several, Rng& rng) const {
  const int horizon = system_.goal.horizon();
  const std::vector<int>& heads = simulation_.network.head_steps();
  const auto draw = [&] {
    const auto head =
        heads.begin() + rng.Below(static_cast<Index>(heads.size()));
    return *head - static_cast<int>(rng.Below(
                       head == heads.begin() ? 1 : head[0] - head[-1]));
  };
  if (!several)
    return {rng.Uniform() * rounds::kStepsInBlock < 1 ? horizon : draw()};
  std::set<int> steps = {horizon};
  while (static_cast<int>(steps.size()) <
         std::min(rounds::kStepsInBlock, horizon))
    steps.insert(draw());
  return {steps.begin(), steps.end()};
}

std::vector<TrainingSet::Block> TrainingSet::MakeBlocks(
    Index count, int repeats, uint64_t seed, const Picker& pick) const {
  std::vector<Block> blocks(count);
  ParallelFor(count, [&](Index b) {
    Rng rng(seed, b);
    Block& block = blocks[b] = pick(b, rng);
    if (block.starts.rows() > 0)
      block.labels =
          labeller_.Label(simulation_, block.starts, block.steps, repeats, rng);
  });
  blocks.erase(std::remove_if(
                   blocks.begin(), blocks.end(),
                   [](const Block& block) { return block.starts.rows() == 0; }),
               blocks.end());
  return blocks;
}

TrainingSet::Block TrainingSet::PickBroadly(Rng& rng) const {
  const std::vector<int> steps = DrawSteps(system_.is_stationary(), rng);
  return {sampler_.Broad(kLanes, steps.back(), rng), steps};
}

TrainingSet::Block TrainingSet::PickDoubtful(std::vector<int> steps,
                                             Rng& rng) const {
  const int left = steps.back();
  Matrix starts = sampler_.Broad(rounds::kBroadStarts, left, rng);
  Matrix pool = sampler_.Near(leads_, kLanes, left, rng);
  Append(pool, sampler_.Broad(rounds::kPoolStarts - pool.rows(), left, rng));
  // A maximum seeks out the network's own errors, so look where it does.
  if (rng.Uniform() < 0.5)
    system_.steering->Choose(simulation_.network, left, pool);
  const MatrixF points = system_.Points(pool);
  VectorF doubt = VectorF::Zero(pool.rows());
  for (Index first = 0; first < pool.rows(); first += kLanes) {
    const Panel& odds =
        simulation_.network.Odds(BlockOfPoints(points, first), steps);
    for (int row = 0; row < odds.rows(); ++row) {
      for (Index l = 0; l < std::min<Index>(kLanes, pool.rows() - first); ++l) {
        const float risk = RiskOf(odds[row][l]);
        doubt[first + l] += risk * (1 - risk) + Rarity(risk) / 4 + 1e-6F;
      }
    }
  }
  Append(starts, Pick(pool, doubt.cwiseSqrt(), kLanes - starts.rows(), rng));
  return {std::move(starts), std::move(steps)};
}

Matrix TrainingSet::FindLeads() {
  const auto count = static_cast<Index>(blocks_.size());
  Matrix starts(count * kLanes, system_.start_size());
  VectorF weights = VectorF::Zero(starts.rows());
  ParallelFor(count, [&](Index b) {
    const Block& block = blocks_[b];
    starts.middleRows(b * kLanes, block.starts.rows()) = block.starts;
    const Panel& odds = simulation_.network.Odds(
        BlockOfPoints(system_.Points(block.starts)), block.steps);
    for (int row = 0; row < odds.rows(); ++row) {
      for (Index l = 0; l < block.starts.rows(); ++l) {
        const float label = block.labels.risks[row][l];
        const float miss = label - RiskOf(odds[row][l]);
        weights[b * kLanes + l] += miss * miss + Rarity(label) / 4;
      }
    }
  });
  return Pick(starts, weights, rounds::kLeads, rng_);
}

void TrainingSet::Grow(Index count, int repeats) {
  if (!blocks_.empty() && ablation::Uses("starts near misses"))
    leads_ = FindLeads();
  for (Block& block : MakeBlocks(count, repeats, rng_(), [&](Index, Rng& rng) {
         return PickDoubtful(DrawSteps(system_.is_stationary(), rng), rng);
       }))
    blocks_.push_back(std::move(block));
  const std::vector<int> heads = UnlabelledHeads();
  for (Block& block : MakeBlocks(
           static_cast<Index>(heads.size()), repeats, rng_(),
           [&](Index b, Rng&rng) { return PickDoubtful({heads[b]}, rng); }))
    blocks_.push_back(std::move(block));
}

Matrix TrainingSet::PickSmallRisks(int steps_left, Rng& rng) const {
  namespace small_risks = settings::small_risks;
  Matrix pool = sampler_.Broad(2 * rounds::kPoolStarts, steps_left, rng);
  system_.steering->Choose(simulation_.network, steps_left, pool);
  // Some go where the network sees no risk at all, since it may be wrong.
  const VectorF interest =
      simulation_.network.Risks(system_.Points(pool), steps_left)
          .unaryExpr([](float risk) {
            return risk > small_risks::kMost    ? 0
                   : risk > small_risks::kLeast ? 1
                                                : small_risks::kUnguided;
          });
  return Pick(pool, interest, kLanes, rng);
}

void TrainingSet::GrowSmallRisks(Index count) {
  if (!labeller_.allows_splitting()) return;
  const int horizon = system_.goal.horizon();
  const Matrix probes = PickEvenly(PickSmallRisks(horizon, rng_),
                                   settings::small_risks::kProbes, rng_);
  if (!ablation::Uses("splitting")) return;
  const Splitter& splitter = splitter_.emplace(simulation_, probes, rng_);
  const size_t known = small_risks_.size();
  small_risks_.resize(known + count);
  const uint64_t seed = rng_();
  ParallelFor(count, [&](Index b) {
    Rng rng(seed, b);
    const int left = b % 2 == 0 ? horizon : DrawSteps(false, rng)[0];
    Block block = {PickSmallRisks(left, rng), {left}, {Panel(1), 0}};
    block.labels.risks.view().leftCols(block.starts.rows()) =
        splitter.Risks(block.starts, left, rng).transpose();
    small_risks_[known + b] = block.AsExamples(system_);
    small_risks_[known + b].relative = settings::small_risks::kRelative;
  });
}

void TrainingSet::Relabel(int repeats) {
  small_risks_.clear();
  blocks_ = MakeBlocks(static_cast<Index>(blocks_.size()), repeats, rng_(),
                       [&](Index b, Rng&) { return blocks_[b]; });
}

HeldOutError TrainingSet::MeasureError(int repeats) const {
  const RiskNetwork& network = simulation_.network;
  const auto pick = [&](Index, Rng& rng) {
    Block block = PickBroadly(rng);
    system_.steering->Choose(network, block.steps.back(), block.starts);
    return block;
  };
  HeldOutError error;
  double squares = 0;
  double count = 0;
  for (const Block& block :
       MakeBlocks(rounds::kHeldOutBlocks, repeats, held_out_seed_, pick)) {
    error.counts += block.labels.counts;
    const Index size = block.starts.rows();
    const auto labels = block.labels.risks.view().leftCols(size).array();
    const auto odds =
        network.Odds(BlockOfPoints(system_.Points(block.starts)), block.steps)
            .view()
            .leftCols(size)
            .array();
    squares += (labels - odds / (1 + odds)).square().sum() -
               (labels * (1 - labels)).sum() / (block.labels.paths - 1.0);
    count += static_cast<double>(labels.size());
  }
  error.rms = std::sqrt(std::max(0.0, squares) / std::max(1.0, count));
  return error;
}

// Each start is labelled twice, since the product of two errors is free of
// their noise.
double TrainingSet::MeasureSmallRisks() {
  if (!splitter_) return 0;
  const Splitter& splitter = *splitter_;
  const int horizon = system_.goal.horizon();
  const Matrix starts = PickSmallRisks(horizon, rng_);
  const auto log = [](const VectorF& risks) -> VectorF {
    return (risks.array() + 10 * settings::small_risks::kLeast).log();
  };
  const VectorF predicted =
      log(simulation_.network.Risks(system_.Points(starts), horizon));
  const uint64_t seed = rng_();
  VectorF errors[2];
  ParallelFor(2, [&](Index twin) {
    Rng rng(seed, twin);
    errors[twin] = log(splitter.Risks(starts, horizon, rng)) - predicted;
  });
  return std::sqrt(std::max(0.0F, errors[0].dot(errors[1])) /
                   std::max(1.0, static_cast<double>(starts.rows())));
}

std::vector<Examples> TrainingSet::examples() const {
  std::vector<Examples> all = small_risks_;
  for (const Block& block : blocks_) all.push_back(block.AsExamples(system_));
  return all;
}

std::vector<int> TrainingSet::UnlabelledHeads() const {
  const RiskNetwork& network = simulation_.network;
  std::set<int> labelled;
  for (const Block& block : blocks_) {
    for (const int steps : block.steps) {
      const RiskNetwork::Between between = network.Locate(steps);
      labelled.insert(between.share < 0.5F ? between.earlier : between.later);
    }
  }
  std::vector<int> others;
  for (size_t head = 0; head < network.head_steps().size(); ++head) {
    if (labelled.count(static_cast<int>(head)) == 0)
      others.push_back(network.head_steps()[head]);
  }
  return others;
}

}  // namespace reachmon::trainer
