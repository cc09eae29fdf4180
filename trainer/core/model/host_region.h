#pragma once

#include <cstdint>
#include <vector>

#include "runtime/src/core.h"
#include "schema/model.pb.h"

namespace reachmon::trainer {

using Tube = google::protobuf::RepeatedPtrField<schema::Region>;

// The region in force at `step`, or null in an empty tube.
const schema::Region* RegionAt(const Tube& tube, int step);

// A safe set or a target, tested by the runtime's own code. Thread-safe.
class HostRegion {
 public:
  // The empty set.
  HostRegion() = default;
  // `model` gives the state count and the angles; it needs no weights. A region
  // that the runtime would refuse is empty.
  HostRegion(const schema::Model& model, const schema::Region& region);

  // The sets in force at `step`, from 0 to the horizon. A STAY_SAFE problem's
  // target is empty.
  static HostRegion Safe(const schema::Model& model, int step);
  static HostRegion Target(const schema::Model& model, int step);

  // Scalar is float or double.
  template <typename Scalar>
  bool Contains(const Scalar* state) const {
    uint32_t inside[1];
    ContainsLanes(state, inside);
    return inside[0] != 0;
  }

  // Tests kLanes states at once, which vectorises. Number i of state l is
  // states[i * kLanes + l], and inside[l] becomes 0 or 1.
  template <int kLanes, typename Scalar>
  void ContainsLanes(const Scalar* states, uint32_t (&inside)[kLanes]) const {
    if (words_.empty()) {
      for (uint32_t& flag : inside) flag = 0;
      return;
    }
    internal::Core<Scalar, Lanes<kLanes>>::TestRegion(words_.data(), states,
                                                      inside);
  }

 private:
  // In place of the kernels, which the sets do not use.
  template <size_t kCount>
  struct Lanes {
    static constexpr size_t kLanes = kCount;
  };

  std::vector<uint32_t> words_;
};

}  // namespace reachmon::trainer
