#include "trainer/methods/learned/labels/rollouts.h"

#include <algorithm>

namespace reachmon::trainer {
namespace {

// This many blocks fly together, and close ranks as their paths end.
constexpr int kBlocksTogether = 8;

// Moves the open paths among the first `count` to the front, and returns how
// many they are.
int CloseRanks(std::vector<PathBlock>& blocks, int count,
               RolloutCounts& counts) {
  for (int i = count - 1; i >= 0; --i) {
    PathBlock& block = blocks[i / kLanes];
    const Fate fate = block.fate(i % kLanes);
    if (fate == Fate::kOpen) continue;
    counts.lost_states += fate == Fate::kLostState ? 1 : 0;
    counts.lost_inputs += fate == Fate::kLostInput ? 1 : 0;
    --count;
    block.CopyLane(blocks[count / kLanes], count % kLanes, i % kLanes);
  }
  return count;
}

// Adds the successes at each of `steps`. One that lasts is counted only at the
// first of them that it serves. Returns how many paths flew to the last step.
int Fly(std::vector<PathBlock>& blocks, int alive,
        const std::vector<int>& steps, bool success_lasts, Rng& rng,
        Panel& successes, RolloutCounts& counts) {
  Panel shocks;
  int row = 0;
  for (int t = 1; t <= steps.back() && alive > 0; ++t) {
    counts.steps += alive;
    if (t > steps[row]) ++row;
    float* const counted =
        success_lasts || t == steps[row] ? successes[row] : nullptr;
    for (int first = 0; first < alive; first += kLanes) {
      PathBlock& block = blocks[first / kLanes];
      block.DrawShocks(rng, shocks);
      block.Step(shocks, steps.back() - t, rng);
      for (int l = 0; counted != nullptr && l < std::min(kLanes, alive - first);
           ++l)
        counted[block.start(l)] += block.would_succeed(l) ? 1 : 0;
    }
    if (t < steps.back()) alive = CloseRanks(blocks, alive, counts);
  }
  return alive;
}

}  // namespace

Panel RollOut(const Simulation& simulation, const Matrix& starts,
              const std::vector<int>& steps, int repeats, Rng& rng,
              RolloutCounts& counts) {
  const Goal& goal = simulation.system.goal;
  std::vector<int> flown = steps;
  flown.back() = goal.MostSteps(steps.back());
  const PathBlock launched(simulation, starts, steps.back());
  const bool success_lasts = goal.success_lasts();
  const int size = static_cast<int>(starts.rows());
  Panel shares(static_cast<int>(steps.size()));
  std::vector<PathBlock> blocks;
  for (int done = 0; done < repeats; done += kBlocksTogether) {
    const int paths = size * std::min(kBlocksTogether, repeats - done);
    blocks.assign((paths + kLanes - 1) / kLanes, launched);
    for (int i = size; size < kLanes && i < paths; ++i)
      blocks[i / kLanes].CopyLane(launched, i % size, i % kLanes);
    counts.paths += paths;
    const int unended = Fly(blocks, CloseRanks(blocks, paths, counts), flown,
                            success_lasts, rng, shares, counts);
    if (goal.is_unbounded()) counts.unended += unended;
  }
  auto view = shares.view();
  for (int row = 1; row < shares.rows() && success_lasts; ++row)
    view.row(row) += view.row(row - 1);
  view = 1 - view.array() / static_cast<float>(repeats);
  return shares;
}

}  // namespace reachmon::trainer
