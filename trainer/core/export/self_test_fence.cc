#include "trainer/core/export/self_test_fence.h"

#include <cmath>

#include "trainer/core/export/c_text.h"

namespace reachmon::trainer {
namespace {

// At zero.
double MetresToUnit(const schema::Model& model) {
  return model.path().units() == schema::Path::METRES ? 1 : 111e3;
}

}  // namespace

std::vector<float> StateInFrame(const schema::Model& model,
                                absl::Span<const double> z, Rng& rng) {
  const schema::Path& path = model.path();
  const double course = rng.Uniform(-kPi, kPi);
  std::vector<float> state(model.states());
  for (int t = 0; t < path.terms_size(); t += 3) {
    const uint32_t kind = path.terms(t);
    const int first = static_cast<int>(path.terms(t + 1));
    const bool single = t == 0 || kind == schema::Path::SCALAR;
    const double across = single ? 0 : z[1];
    const double angle =
        std::atan2(across, z[0]) + (kind == schema::Path::ANGLE ? 0 : course);
    const double size = std::hypot(z[0], across) /
                        (kind == schema::Path::POINT ? MetresToUnit(model) : 1);
    if (kind == schema::Path::VECTOR || kind == schema::Path::POINT) {
      state[first] = size * std::cos(angle);
      state[path.terms(t + 2)] = size * std::sin(angle);
    } else {
      state[first] =
          kind == schema::Path::SCALAR ? model.origin(first) + z[0] : angle;
    }
    z.remove_prefix(single ? 1 : 2);
  }
  return state;
}

HostFence SelfTestFence(const HostModel& model,
                        const std::vector<float>& state) {
  const std::vector<double> wide(state.begin(), state.end());
  double reach = 0.01;
  for (const Branch& branch :
       HostFrame(model).Predict(wide.data(), model.monitor().horizon()))
    reach = std::max(
        reach, std::hypot(branch.nodes.back()[0], branch.nodes.back()[1]));
  reach = std::min(reach, 1e4);
  const auto at = [&](double reaches) {
    return static_cast<float>(reaches * reach / MetresToUnit(model.proto()));
  };
  schema::Fence fence;
  schema::Polygon& triangle = *fence.add_inside()->mutable_polygon();
  for (const auto& [x, y] : {Pair{-0.4, -2}, Pair{3, 0.3}, Pair{-0.6, 2}}) {
    triangle.add_x(at(x));
    triangle.add_y(at(y));
  }
  schema::Circle& circle = *fence.add_outside()->mutable_circle();
  circle.set_x(at(1));
  circle.set_radius(static_cast<float>(0.3 * reach));
  return HostFence::Make(fence, model.proto(), {}, "the self-test").value();
}

std::string DefineSelfTestFence(const HostFence& fence) {
  const absl::Span<const FenceZone> zones(fence.plan().zones,
                                          fence.plan().zone_count);
  FloatRows rows;
  for (const FenceZone& zone : zones)
    rows.Row().Add(
        std::vector<float>(zone.points, zone.points + 2 * zone.count));
  rows.Row();
  for (const FenceZone& zone : zones) rows.Add(zone.radius);
  return rows.Define(
      "kCaseFence",
      "The points of the self-test's two zones, and then their radii.");
}

}  // namespace reachmon::trainer
