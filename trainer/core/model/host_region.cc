#include "trainer/core/model/host_region.h"

#include "reachmon/internal/engine.h"
#include "schema/model.pb.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {
namespace {

HostRegion AtStep(
    const schema::Model& model,
    const google::protobuf::RepeatedPtrField<schema::Region>& tube, int step) {
  for (auto region = tube.rbegin(); region != tube.rend(); ++region) {
    if (static_cast<int>(region->from_step()) <= step) return {model, *region};
  }
  return {};
}

}  // namespace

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
