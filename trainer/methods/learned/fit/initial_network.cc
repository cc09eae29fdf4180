#include "trainer/methods/learned/fit/initial_network.h"

#include <algorithm>

#include "reachmon/internal/layout.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace form = settings::form;

// At most `most` numbers of steps left, from 1 to the horizon: evenly spread,
// or else closest together where they are fewest.
std::vector<int> HeadSteps(int horizon, int most, bool evenly) {
  std::vector<int> steps = {1};
  for (int left = std::min(horizon, most) - 1; left > 0; --left) {
    const double last = steps.back();
    const double next = evenly ? last + (horizon - last) / left
                               : last * std::pow(horizon / last, 1.0 / left);
    steps.push_back(
        std::max(steps.back() + 1, static_cast<int>(std::lround(next))));
  }
  return steps;
}

int RoundUp(double value, int unit) {
  return unit * static_cast<int>(std::ceil(value / unit));
}

// For each way that a face of the sets looks, (1, point) . wall is the distance
// inside it. A face far from the data is left out.
std::vector<RowVector> Walls(const LearnedSystem& system,
                             const schema::Model& model) {
  constexpr double kFar = 8;
  const int states = system.coordinates.states();
  const Standardizer& standard = system.dynamics.standard();
  std::vector<RowVector> walls;
  const auto add = [&](const RowVector& normal, double most) {
    RowVector wall(1 + states);
    wall << most - normal.dot(
                       system.coordinates.origin().head(states).transpose() +
                       standard.mean.head(states)),
        -normal.cwiseProduct(standard.scale.head(states));
    wall /= wall.tail(states).norm();
    const auto parallel = [&](const RowVector& other) {
      return other.tail(states).dot(wall.tail(states)) > 0.999;
    };
    if (std::abs(wall[0]) < kFar &&
        std::none_of(walls.begin(), walls.end(), parallel))
      walls.push_back(wall);
  };
  for (const auto* tube : {&model.target(), &model.safe()}) {
    for (const schema::Region& region : *tube) {
      for (const schema::Cell::Interval& interval : region.base().intervals()) {
        if (std::count(model.angles().begin(), model.angles().end(),
                       interval.index()) > 0)
          continue;
        add(RowVector::Unit(states, interval.index()), interval.max());
        add(-RowVector::Unit(states, interval.index()), -interval.min());
      }
      for (const schema::Cell::Plane& plane : region.base().planes()) {
        RowVector normal = RowVector::Zero(states);
        for (int i = 0; i < plane.index_size(); ++i)
          normal[plane.index(i)] = plane.normal(i);
        add(normal, plane.max());
      }
    }
  }
  return walls;
}

// Staying safe only gets harder with more steps, and reaching a fixed target
// easier.
std::vector<int> HeadsOf(const LearnedSystem& system,
                         const schema::Model& model) {
  const bool smooth =
      !system.changes_with_step() && model.kind() != schema::TERMINAL_HITTING;
  return HeadSteps(system.goal.horizon(),
                   smooth ? form::kSmoothHeads : form::kMostHeads, !smooth);
}

RiskNetwork FirstNetwork(const LearnedSystem& system,
                         const schema::Model& model, int size,
                         std::vector<int> heads,
                         std::optional<int> asked_features,
                         std::optional<int> asked_risks, Rng& rng) {
  const std::vector<RowVector> walls = Walls(system, model);
  const int count = static_cast<int>(walls.size());
  // A model that would need no workspace for its coordinates needs none for its
  // risks.
  const int most_risks =
      system.point_size() <= static_cast<int>(internal::kStackCoordinates)
          ? internal::kStackRisks
          : form::kMostRisks;
  const int features = asked_features.value_or(
      std::clamp(RoundUp(form::kFeaturesPerCoordinate * size, internal::kBlock),
                 system.chosen_inputs() > 0 ? settings::control::kLeastFeatures
                                            : form::kLeastFeatures,
                 form::kMostFeatures));
  // The margin of the lower bound takes one more row, and fills the last group.
  const int rows = RoundUp(std::max({form::kLeastRows, count + 1.0,
                                     form::kRowsPerCoordinate * size}),
                           internal::kGroup);
  const int risks = asked_risks.value_or(std::min(most_risks, rows) - 1);
  RiskNetwork network(size, features, risks, std::move(heads), rng);
  if (count == 0 || !ablation::Uses("risks that start at walls"))
    return network;
  // A wall has several risks, since it can be met early or late.
  for (int k = 0; k < risks; ++k) {
    RowVector wall = RowVector::NullaryExpr(1 + size, [&] {
      return k < count ? 0 : rng.Normal() / std::sqrt(size);
    });
    wall.head(walls[0].size()) += form::kFirstWallSlope * walls[k % count];
    wall[0] += k < count ? 1 : 2;
    network.SetWall(k, wall);
  }
  return network;
}

}  // namespace

InitialNetwork::InitialNetwork(const LearnedSystem& system,
                               const schema::Model& model,
                               std::optional<int> features,
                               std::optional<int> risks, Rng& rng)
    : network(FirstNetwork(system, model, system.point_size(),
                           HeadsOf(system, model), features, risks, rng)) {
  if (system.chosen_inputs() == 0) return;
  state_network =
      FirstNetwork(system, model, system.coordinates.state_size(), {1},
                   settings::planner::kFeatures, std::nullopt, rng);
}

}  // namespace reachmon::trainer
