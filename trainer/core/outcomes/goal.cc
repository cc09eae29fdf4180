#include "trainer/core/outcomes/goal.h"

#include <algorithm>
#include <set>

namespace reachmon::trainer {
namespace {

void LoadTube(const schema::Model& model,
              const google::protobuf::RepeatedPtrField<schema::Region>& stored,
              std::vector<HostRegion>& regions, std::vector<int>& region_at) {
  region_at.resize(model.horizon() + 1);
  for (const schema::Region& region : stored) {
    std::fill(region_at.begin() + region.from_step(), region_at.end(),
              static_cast<int>(regions.size()));
    regions.emplace_back(model, region);
  }
}

std::vector<int> NamedStates(const schema::Model& model) {
  std::set<int> states;
  const auto add = [&](const schema::Cell& cell) {
    for (const auto& interval : cell.intervals())
      states.insert(interval.index());
    for (const auto& plane : cell.planes())
      states.insert(plane.index().begin(), plane.index().end());
    for (const auto& quadric : cell.quadrics())
      states.insert(quadric.index().begin(), quadric.index().end());
  };
  for (const auto* tube : {&model.safe(), &model.target()}) {
    for (const schema::Region& region : *tube) {
      add(region.base());
      for (const schema::Cell& cell : region.any_of()) add(cell);
      for (const schema::Cell& cell : region.obstacles()) add(cell);
    }
  }
  return {states.begin(), states.end()};
}

}  // namespace

Goal::Goal(const schema::Model& model)
    : kind_(model.kind()),
      horizon_(static_cast<int>(model.horizon())),
      named_states_(NamedStates(model)) {
  LoadTube(model, model.safe(), safe_, safe_at_);
  LoadTube(model, model.target(), target_, target_at_);
}

}  // namespace reachmon::trainer
