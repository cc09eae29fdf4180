#include "trainer/methods/learned/labels/labeller.h"

#include <algorithm>
#include <map>
#include <memory>

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

// Flies the dynamics of some rows alone.
class HalfLabeller : public RolloutLabeller {
 public:
  HalfLabeller(const LearnedSystem& system, const std::vector<Index>& rows,
               uint64_t seed)
      : data_(Subset(system.data, rows)),
        dynamics_(system.dynamics, data_, seed) {}

  Labels Label(const Simulation& simulation, const Matrix& starts,
               const std::vector<int>& steps, int repeats,
               Rng& rng) const override {
    return RolloutLabeller::Label({simulation.system, simulation.network,
                                   simulation.extrapolate, dynamics_},
                                  starts, steps, repeats, rng);
  }

 private:
  Dataset data_;
  TransitionModel dynamics_;
};

// Groups are dealt in a random order, each to the smaller half.
std::array<std::vector<Index>, 2> DealRows(const LearnedSystem& system,
                                           Rng rng) {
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

}  // namespace

Labels RolloutLabeller::Label(const Simulation& simulation,
                              const Matrix& starts,
                              const std::vector<int>& steps, int repeats,
                              Rng& rng) const {
  Labels labels = {{}, repeats};
  labels.risks =
      RollOut(simulation, starts, steps, repeats, rng, labels.counts);
  return labels;
}

Labeller::Halves RolloutLabeller::Halve(const LearnedSystem& system,
                                        uint64_t seed) const {
  namespace lower = settings::lower;
  const Motion& motion = system.dynamics.motion();
  Halves halves;
  halves.labellers.resize(motion.network_states() > 0 ? 2
                                                      : 2 * lower::kHalvings);
  ParallelFor(static_cast<Index>(halves.labellers.size()), [&](Index h) {
    halves.labellers[h] = std::make_unique<HalfLabeller>(
        system, DealRows(system, Rng(seed, h / 2))[h % 2], seed + h);
  });
  if (motion.curved_states() > 0 && ablation::Uses("room for unseen curves")) {
    halves.shared_error =
        std::min(lower::kMostMargin,
                 lower::kRowsToSeeCurves * system.coordinates.size() /
                     static_cast<double>(system.data.size()));
  }
  return halves;
}

}  // namespace reachmon::trainer
