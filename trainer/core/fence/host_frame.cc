#include "trainer/core/fence/host_frame.h"

#include <cmath>

#include "runtime/src/fenced.h"

namespace reachmon::trainer {
namespace {

using OnBoard = internal::Fenced<double>;

// On a chart whose origin is the vehicle.
internal::Pose Locate(const HostModel& model, const Pair& position,
                      const double* state, float* z) {
  internal::Chart chart;
  internal::SetChart(static_cast<uint8_t>(model.proto().path().units()),
                     static_cast<float>(position[0]),
                     static_cast<float>(position[1]), &chart);
  internal::Pose pose;
  OnBoard::Locate(&model.head(), &chart, state, &pose, z);
  return pose;
}

}  // namespace

Pair Bearing::OffsetTo(const Pair& other) const {
  Pair offset;
  for (size_t i = 0; i < offset.size(); ++i) {
    const double change = other[i] - position[i];
    offset[i] = scale[i] * (on_globe ? std::remainder(change, 360) : change);
  }
  return offset;
}

Bearing HostFrame::BearingOf(const double* state, float* z) const {
  float unwanted[internal::kStackCoordinates];
  const Pair position = PositionOf(state);
  const internal::Pose pose =
      Locate(model_, position, state, z != nullptr ? z : unwanted);
  return {position,
          {pose.scale[0], pose.scale[1]},
          {pose.axis[0], pose.axis[1]},
          on_globe(),
          pose.directed};
}

std::vector<Branch> HostFrame::Predict(const double* state,
                                       int steps_left) const {
  float z[internal::kMostPathFloats];
  const internal::Pose pose = Locate(model_, PositionOf(state), state, z);
  OnBoard::Basis basis;
  internal::Path path;
  if (!OnBoard::Predict(&model_.head(), &pose, z, steps_left, &basis, &path))
    return {};
  std::vector<Branch> branches;
  for (size_t m = 0; m < CORE_BRANCHES; ++m) {
    const internal::Track& track = path.track[m];
    branches.push_back({track.weight, {}});
    for (size_t k = 0; k <= path.stretches; ++k) {
      const float* node = track.node[k];
      branches.back().nodes.push_back(
          {track.axis[0] * node[0] - track.axis[1] * node[1],
           track.axis[1] * node[0] + track.axis[0] * node[1]});
    }
  }
  return branches;
}

}  // namespace reachmon::trainer
