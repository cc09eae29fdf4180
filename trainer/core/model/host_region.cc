#include "trainer/core/model/host_region.h"

#include <algorithm>

#include "reachmon/internal/engine.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {
namespace {

HostRegion AtStep(const schema::Model& model, const Tube& tube, int step) {
  const schema::Region* const region = RegionAt(tube, step);
  return region == nullptr ? HostRegion() : HostRegion(model, *region);
}

}  // namespace

const schema::Region* RegionAt(const Tube& tube, int step) {
  const auto after = std::partition_point(
      tube.begin(), tube.end(), [step](const schema::Region& region) {
        return static_cast<int>(region.from_step()) <= step;
      });
  return after == tube.begin() ? nullptr : &*std::prev(after);
}

HostRegion::HostRegion(const schema::Model& model,
                       const schema::Region& region) {
  const std::string encoded = region.SerializeAsString();
  size_t bytes = 0;
  const auto load = [&](void* storage) {
    return internal::LoadRegion(AsBytes(encoded), model.states(),
                                model.angles(), storage, bytes);
  };
  if (load(nullptr) != LoadStatus::kOk) return;
  words_.resize(bytes / sizeof(uint32_t));
  load(words_.data());
}

HostRegion HostRegion::Safe(const schema::Model& model, int step) {
  return AtStep(model, model.safe(), step);
}

HostRegion HostRegion::Target(const schema::Model& model, int step) {
  return AtStep(model, model.target(), step);
}

}  // namespace reachmon::trainer
