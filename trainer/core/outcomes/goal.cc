#include "trainer/core/outcomes/goal.h"

#include <algorithm>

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

}  // namespace

Goal::Goal(const schema::Model& model)
    : kind_(model.kind()),
      horizon_(static_cast<int>(model.horizon())),
      is_unbounded_(model.problem().unbounded()) {
  LoadTube(model, model.safe(), safe_, safe_at_);
  LoadTube(model, model.target(), target_, target_at_);
}

}  // namespace reachmon::trainer
