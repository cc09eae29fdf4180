#include "trainer/methods/learned/halving.h"

#include <algorithm>
#include <map>
#include <memory>

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/learned/greedy_policy.h"
#include "trainer/methods/learned/rollouts.h"
#include "trainer/methods/learned/settings.h"
#include "trainer/methods/learned/starts.h"

namespace reachmon::trainer {
namespace {

struct Half {
  Half(const LearnedSystem& system, const std::vector<Index>& rows,
       uint64_t seed)
      : data(Subset(system.data, rows)),
        dynamics(system.dynamics, data, seed) {}

  Dataset data;
  TransitionModel dynamics;
};

// Groups are dealt in a random order, each to the smaller half.
std::array<std::vector<Index>, 2> Halve(const LearnedSystem& system, Rng& rng) {
  std::map<int, std::vector<Index>> by_group;
  const std::vector<Index> rows =
      SampleRows(system.data, 2 * settings::lower::kMostHalfRows, rng);
  for (const Index row : rows)
    by_group[system.dynamics.groups()[row]].push_back(row);
  std::vector<std::vector<Index>> groups;
  groups.reserve(by_group.size());
  for (auto& [group, members] : by_group) groups.push_back(std::move(members));
  std::shuffle(groups.begin(), groups.end(), rng);
  std::array<std::vector<Index>, 2> halves;
  for (const std::vector<Index>& group : groups) {
    std::vector<Index>& half =
        halves[halves[1].size() < halves[0].size() ? 1 : 0];
    half.insert(half.end(), group.begin(), group.end());
  }
  for (std::vector<Index>& half : halves) {
    std::sort(half.begin(), half.end());
    if (half.empty()) half = rows;
  }
  return halves;
}

struct WeightedStarts {
  Matrix starts;
  std::vector<double> weights;
};

WeightedStarts PickInDoubt(const LearnedSystem& system,
                           const RiskNetwork& network,
                           const StartSampler& sampler, int steps_left,
                           Rng& rng) {
  namespace lower = settings::lower;
  constexpr int kMostPools = 40;
  WeightedStarts picked = {Matrix(0, system.start_size()), {}};
  for (int pools = 0; pools < kMostPools && picked.starts.rows() < kLanes;
       ++pools) {
    Matrix pool = sampler.Broad(kLanes, steps_left, rng);
    if (system.policy.is_best_of() && pools % 4 != 3)
      TakeGreedyInputs(system, network, steps_left, pool);
    const VectorF risks = network.Risks(system.Points(pool), steps_left);
    for (Index i = 0; i < pool.rows() && picked.starts.rows() < kLanes; ++i) {
      const double chance = std::clamp<double>(
          2 * risks[i] * (1 - risks[i]) / lower::kSure, lower::kSureShare, 1);
      if (rng.Uniform() >= chance) continue;
      Append(picked.starts, pool.row(i));
      picked.weights.push_back(1 / chance);
    }
  }
  return picked;
}

// The whole horizon is asked most. The other blocks run evenly through the
// heads.
int StepsOfBlock(const std::vector<int>& heads, Index block, Index blocks) {
  if (block % 2 == 0) return heads.back();
  return heads[block / 2 * static_cast<Index>(heads.size() - 1) / (blocks / 2)];
}

}  // namespace

std::vector<HalvedTrial> FlyHalves(const LearnedSystem& system,
                                   const RiskNetwork& network,
                                   const ObservedLabels* blend, double paths,
                                   uint64_t seed, Reporter& reporter) {
  constexpr char kStage[] = "measuring the lower bound";
  reporter.Progress(kStage, 0);
  const int repeats = static_cast<int>(std::sqrt(paths) / 8);
  const Index blocks = 2 * std::lround(paths / (4 * kLanes * repeats));
  const Index halvings =
      system.dynamics.motion().network_states() > 0
          ? 1
          : std::min<Index>(settings::lower::kHalvings, blocks / 2);
  Rng rng(seed);
  std::vector<std::vector<Index>> rows;
  for (Index h = 0; h < halvings && blend == nullptr; ++h) {
    for (std::vector<Index>& half : Halve(system, rng))
      rows.push_back(std::move(half));
  }
  std::vector<std::unique_ptr<Half>> halves(rows.size());
  ParallelFor(static_cast<Index>(rows.size()), [&](Index h) {
    halves[h] = std::make_unique<Half>(system, rows[h], seed + h);
  });
  reporter.Progress(kStage, 0.5);

  constexpr double kNoiseless = 1e4;
  const double worth = blend == nullptr ? repeats : kNoiseless;
  const StartSampler sampler(system);
  std::vector<std::vector<HalvedTrial>> trials(blocks);
  ParallelFor(blocks, [&](Index b) {
    Rng own(seed, 1 + b);
    const int left = StepsOfBlock(network.head_steps(), b, blocks);
    const auto [starts, weights] =
        PickInDoubt(system, network, sampler, left, own);
    if (starts.rows() == 0) return;
    const MatrixF points = system.Points(starts);
    const Panel block = BlockOfPoints(points);
    Panel shares[2];
    for (int side = 0; side < 2; ++side) {
      if (blend != nullptr) {
        Examples labelled = {block, {left}, Panel(1), Panel(1)};
        blend->Label(labelled,
                     static_cast<int>((b / 2 + side * kFolds / 2) % kFolds));
        shares[side] = labelled.labels;
        continue;
      }
      RolloutCounts counts;
      shares[side] = RollOut({system, network, /*extrapolate=*/false,
                              halves[b / 2 % halvings * 2 + side]->dynamics},
                             starts, {left}, repeats, own, counts);
    }
    const Panel features = network.Features(block);
    const float* const odds = network.Odds(block, {left})[0];
    for (Index l = 0; l < starts.rows(); ++l) {
      Eigen::RowVectorXf regressors(features.rows() + points.cols());
      regressors << features.view().col(l).transpose(), points.row(l);
      trials[b].push_back({regressors,
                           left,
                           weights[l],
                           odds[l],
                           worth,
                           {worth * shares[0][0][l], worth * shares[1][0][l]}});
    }
  });
  reporter.Progress(kStage, 1);
  std::vector<HalvedTrial> all;
  for (const std::vector<HalvedTrial>& some : trials)
    all.insert(all.end(), some.begin(), some.end());
  return all;
}

}  // namespace reachmon::trainer
