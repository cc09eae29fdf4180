#include "trainer/methods/learned/training_set.h"

#include <algorithm>
#include <set>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/learned/greedy_policy.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace rounds = settings::rounds;

// Calls use(lane, label, predicted, noise) for each label. The noise is its
// variance from having only `repeats` rollouts.
template <typename Use>
void ForEachLabel(const RiskNetwork& network, const Examples& block,
                  int repeats, Use use) {
  const Panel& odds = network.Odds(block.points, block.steps);
  for (int row = 0; row < odds.rows(); ++row) {
    for (int l = 0; l < kLanes; ++l) {
      if (block.weights[row][l] == 0) continue;
      const float label = block.labels[row][l];
      use(l, label, RiskOf(odds[row][l]),
          repeats > 1 ? label * (1 - label) / static_cast<float>(repeats - 1)
                      : 0);
    }
  }
}

}  // namespace

TrainingSet::TrainingSet(const Simulation& simulation, Teacher teacher,
                         Matrix hints, uint64_t seed)
    : simulation_(simulation),
      horizon_(simulation.system.goal.horizon()),
      teacher_(std::move(teacher)),
      sampler_(simulation.system),
      rng_(seed),
      undecided_(std::move(hints)) {
  RolloutCounts counts;
  double risk = 0;
  double labels = 0;
  for (const Block& block : MakeBlocks(
           rounds::kScoutBlocks, 2, [&](const std::vector<int>&left, Rng&rng) {
             return sampler_.Broad(kLanes, left.back(), rng);
           })) {
    counts += block.counts;
    risk += block.examples.labels.view()
                .cwiseProduct(block.examples.weights.view())
                .sum();
    labels += block.examples.weights.view().sum();
  }
  if (labels == 0) return;
  mean_risk_ = static_cast<float>(risk / labels);
  path_steps_ = static_cast<double>(counts.steps + 1) /
                static_cast<double>(counts.paths + 1);
  if (Rarity(0.5F) > 0) HuntRareOutcome();
}

void TrainingSet::HuntRareOutcome() {
  Matrix found;
  for (int hunt = 0;
       hunt < rounds::kHunts && found.rows() < rounds::kParents / 4; ++hunt) {
    const std::vector<Block> tried = MakeBlocks(
        rounds::kHuntBlocks, 2, [&](const std::vector<int>& left, Rng& rng) {
          Matrix starts = sampler_.Near(found, kLanes / 2, left.back(), rng);
          Append(starts,
                 sampler_.Near(undecided_, kLanes / 4, left.back(), rng));
          Append(starts,
                 sampler_.Broad(kLanes - starts.rows(), left.back(), rng));
          return starts;
        });
    Append(found, Parents(tried, [&](float label, float, float) {
             return Rarity(label) > 4 * rounds::kRare ? 1 : 0;
           }));
  }
  if (found.rows() > 0) undecided_ = found;
}

float TrainingSet::Rarity(float risk) const {
  return mean_risk_ < rounds::kRare       ? risk
         : mean_risk_ > 1 - rounds::kRare ? 1 - risk
                                          : 0;
}

// The whole horizon is asked most. The others are spread as the heads are.
std::vector<int> TrainingSet::DrawSteps(bool several, Rng& rng) const {
  const std::vector<int>& heads = simulation_.network.head_steps();
  const auto draw = [&] {
    const auto head =
        heads.begin() + rng.Below(static_cast<Index>(heads.size()));
    return *head - static_cast<int>(rng.Below(
                       head == heads.begin() ? 1 : head[0] - head[-1]));
  };
  if (!several)
    return {rng.Uniform() * rounds::kStepsInBlock < 1 ? horizon_ : draw()};
  std::set<int> steps = {horizon_};
  while (static_cast<int>(steps.size()) <
         std::min(rounds::kStepsInBlock, horizon_))
    steps.insert(draw());
  return {steps.begin(), steps.end()};
}

TrainingSet::Block TrainingSet::Unlabelled(Matrix starts,
                                           std::vector<int> steps) const {
  const int rows = static_cast<int>(steps.size());
  Examples examples{BlockOfPoints(simulation_.system.Points(starts)),
                    std::move(steps), Panel(rows), Panel(rows)};
  examples.weights.view().leftCols(starts.rows()).setOnes();
  return {std::move(starts), std::move(examples), {}};
}

void TrainingSet::Label(Block& block, int repeats, Rng& rng) const {
  if (teacher_) return teacher_(block.examples);
  block.repeats = repeats;
  block.examples.labels =
      RollOut(simulation_, block.starts, block.examples.steps, repeats, rng,
              block.counts);
}

std::vector<TrainingSet::Block> TrainingSet::MakeBlocks(
    Index count, int repeats,
    const std::function<Matrix(const std::vector<int>&, Rng&)>& pick) {
  std::vector<Block> blocks(count);
  const uint64_t seed = rng_();
  ParallelFor(count, [&](Index b) {
    Rng rng(seed, b);
    const std::vector<int> steps =
        DrawSteps(simulation_.system.is_stationary(), rng);
    blocks[b] = Unlabelled(pick(steps, rng), steps);
    if (blocks[b].starts.rows() > 0) Label(blocks[b], repeats, rng);
  });
  blocks.erase(std::remove_if(
                   blocks.begin(), blocks.end(),
                   [](const Block& block) { return block.starts.rows() == 0; }),
               blocks.end());
  return blocks;
}

Matrix TrainingSet::PickDoubtful(const std::vector<int>& steps,
                                 Rng& rng) const {
  const LearnedSystem& system = simulation_.system;
  const int left = steps.back();
  Matrix starts = sampler_.Broad(rounds::kBroadStarts, left, rng);
  Append(starts, sampler_.Near(missed_, rounds::kMissedStarts, left, rng));
  Matrix pool = sampler_.Near(undecided_, kLanes, left, rng);
  Append(pool,
         sampler_.Broad(rounds::kPoolBlocks * kLanes - pool.rows(), left, rng));
  if (system.policy.is_best_of() && rng.Uniform() < 0.5) {
    // A maximum seeks out the network's own errors, so look where it does.
    TakeGreedyInputs(system, simulation_.network, left, pool);
  }
  const MatrixF points = system.Points(pool);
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
  return starts;
}

Matrix TrainingSet::Parents(
    const std::vector<Block>& blocks,
    const std::function<float(float, float, float)>& weight) {
  const auto count = static_cast<Index>(blocks.size());
  Matrix starts(count * kLanes, simulation_.system.start_size());
  VectorF weights = VectorF::Zero(starts.rows());
  ParallelFor(count, [&](Index b) {
    const Block& block = blocks[b];
    starts.middleRows(b * kLanes, block.starts.rows()) = block.starts;
    ForEachLabel(simulation_.network, block.examples, block.repeats,
                 [&](int lane, float label, float predicted, float noise) {
                   weights[b * kLanes + lane] +=
                       weight(label, predicted, noise);
                 });
  });
  return Pick(starts, weights, rounds::kParents, rng_);
}

void TrainingSet::Grow(Index count, int repeats) {
  if (!blocks_.empty()) {
    undecided_ = Parents(blocks_, [&](float label, float, float) {
      return Rarity(label) + label * (1 - label);
    });
    missed_ = Parents(blocks_, [](float label, float predicted, float noise) {
      // A miss beyond three standard errors, and above all a confident one.
      const float excess =
          (label - predicted) * (label - predicted) - 9 * noise;
      return std::max(0.0F, excess) / (predicted * (1 - predicted) + 0.02F);
    });
  }
  for (Block& block :
       MakeBlocks(count, repeats, [&](const std::vector<int>&steps, Rng&rng) {
         return PickDoubtful(steps, rng);
       }))
    blocks_.push_back(std::move(block));
}

void TrainingSet::LabelEveryHead(int repeats) {
  const std::vector<int> heads = UnlabelledHeads();
  std::vector<Block> blocks(heads.size());
  const uint64_t seed = heads.empty() ? 0 : rng_();
  ParallelFor(static_cast<Index>(heads.size()), [&](Index b) {
    Rng rng(seed, b);
    blocks[b] = Unlabelled(PickDoubtful({heads[b]}, rng), {heads[b]});
    if (blocks[b].starts.rows() > 0) Label(blocks[b], repeats, rng);
  });
  for (Block& block : blocks) {
    if (block.starts.rows() > 0) blocks_.push_back(std::move(block));
  }
}

TrainingSet::Block TrainingSet::PickSmallRisks(Index number,
                                               uint64_t seed) const {
  namespace small_risks = settings::small_risks;
  Rng rng(seed, number);
  const int left = number % 2 == 0 ? horizon_ : DrawSteps(false, rng)[0];
  Matrix pool = sampler_.Broad(2 * rounds::kPoolBlocks * kLanes, left, rng);
  if (number > 0)
    Append(pool, sampler_.Near(underrated_, kLanes / 2, left, rng));
  if (simulation_.system.policy.is_best_of())
    TakeGreedyInputs(simulation_.system, simulation_.network, left, pool);
  // Some go where the network sees no risk at all, since it may be wrong.
  const VectorF interest =
      simulation_.network.Risks(simulation_.system.Points(pool), left)
          .unaryExpr([](float risk) {
            return risk > small_risks::kMost ? 0
                   : risk > small_risks::kLeast
                       ? 1
                       : small_risks::kNegligibleInterest;
          });
  Block block = Unlabelled(Pick(pool, interest, kLanes, rng), {left});
  block.examples.relative = small_risks::kRelative;
  return block;
}

void TrainingSet::LabelBySplitting(std::vector<Block>& blocks) {
  std::vector<std::pair<Block*, Index>> starts;
  for (Block& block : blocks) {
    for (Index l = 0; l < block.starts.rows(); ++l)
      starts.emplace_back(&block, l);
  }
  if (starts.empty()) return;
  const auto count = static_cast<Index>(starts.size());
  if (!splitter_) {
    Matrix probes;
    std::vector<int> probe_steps;
    for (const Index i :
         SampleIndices(count, settings::small_risks::kProbes, rng_)) {
      Append(probes, starts[i].first->starts.row(starts[i].second));
      probe_steps.push_back(starts[i].first->examples.steps[0]);
    }
    splitter_.emplace(simulation_, probes, probe_steps, rng_);
  }
  const Splitter& splitter = *splitter_;
  const uint64_t seed = rng_();
  ParallelFor(count, [&](Index i) {
    Rng rng(seed, i);
    const auto [block, lane] = starts[i];
    block->examples.labels[0][lane] =
        splitter.Risk(block->starts.row(lane), block->examples.steps[0], rng);
  });
}

void TrainingSet::GrowSmallRisks(Index count) {
  if (teacher_) return;
  underrated_ = Parents(small_risks_, [](float label, float predicted, float) {
    const float ratio =
        label / (predicted + settings::small_risks::kLeastJudged);
    return ratio > settings::small_risks::kUnderrated ? std::log(ratio) : 0;
  });
  std::vector<Block> blocks(count);
  const uint64_t seed = rng_();
  ParallelFor(count, [&](Index b) { blocks[b] = PickSmallRisks(b, seed); });
  splitter_.reset();  // Its directions came from an older network.
  LabelBySplitting(blocks);
  for (Block& block : blocks) {
    if (block.starts.rows() > 0) small_risks_.push_back(std::move(block));
  }
}

// Each start is labelled twice, since the product of two errors is free of
// their noise.
void TrainingSet::MeasureSmallRisks(HeldOutError& error) {
  if (!splitter_) return;
  std::vector<Block> twins(2, PickSmallRisks(0, rng_()));
  LabelBySplitting(twins);
  ForEachLabel(
      simulation_.network, twins[0].examples, 0,
      [&](int lane, float label, float predicted, float) {
        const auto log_ratio = [&](float risk) {
          return std::log((risk + settings::small_risks::kLeastJudged) /
                          (predicted + settings::small_risks::kLeastJudged));
        };
        error.log_squares +=
            log_ratio(label) * log_ratio(twins[1].examples.labels[0][lane]);
        ++error.log_labels;
      });
  for (Block& block : twins) small_risks_.push_back(std::move(block));
}

void TrainingSet::Relabel(int repeats) {
  small_risks_.clear();
  const uint64_t seed = rng_();
  ParallelFor(size(), [&](Index b) {
    Rng rng(seed, b);
    Label(blocks_[b], repeats, rng);
  });
}

HeldOutError TrainingSet::MeasureError(Index count, int repeats) {
  HeldOutError error;
  const auto pick = [&](const std::vector<int>& steps, Rng& rng) {
    Matrix starts = sampler_.Broad(kLanes, steps.back(), rng);
    if (simulation_.system.policy.is_best_of())
      TakeGreedyInputs(simulation_.system, simulation_.network, steps.back(),
                       starts);
    return starts;
  };
  for (Block& block : MakeBlocks(count, repeats, pick)) {
    error.counts += block.counts;
    ForEachLabel(simulation_.network, block.examples, block.repeats,
                 [&](int, float label, float predicted, float noise) {
                   error.squares +=
                       (label - predicted) * (label - predicted) - noise;
                   ++error.labels;
                 });
    blocks_.push_back(std::move(block));
  }
  MeasureSmallRisks(error);
  return error;
}

void TrainingSet::AppendTo(std::vector<const Examples*>& blocks) const {
  for (const Block& block : blocks_) blocks.push_back(&block.examples);
  for (const Block& block : small_risks_) blocks.push_back(&block.examples);
}

std::vector<int> TrainingSet::UnlabelledHeads() const {
  const RiskNetwork& network = simulation_.network;
  std::set<int> labelled;
  for (const Block& block : blocks_) {
    for (const int steps : block.examples.steps) {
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
