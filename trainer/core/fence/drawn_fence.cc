#include "trainer/core/fence/drawn_fence.h"

namespace reachmon::trainer {

schema::Fence DrawFence(const Bearing& vehicle, double size, Rng& rng) {
  constexpr double kShareWithCircle = 0.4;
  const double radius = size / 2;
  const auto around = [](const Pair& middle, double distance, double angle) {
    return Pair{middle[0] + distance * std::cos(angle),
                middle[1] + distance * std::sin(angle)};
  };
  const auto within = [&](const Pair& middle, double reach) {
    const double distance = reach * std::sqrt(rng.Uniform());
    return around(middle, distance, rng.Uniform(0, 2 * kPi));
  };
  const Pair middle = within({0, 0}, 0.6 * radius);
  schema::Fence fence;
  schema::Polygon& polygon = *fence.add_inside()->mutable_polygon();
  const Index count = 4 + rng.Below(7);
  const double start = rng.Uniform(0, 2 * kPi);
  for (Index i = 0; i < count; ++i) {
    // No two are half a turn apart, so the polygon cannot cross itself.
    const double angle = start + 2 * kPi * (i + rng.Uniform(0, 0.8)) / count;
    const Pair vertex =
        vehicle.PositionAt(around(middle, radius * rng.Uniform(0.5, 1), angle));
    polygon.add_x(vertex[0]);
    polygon.add_y(vertex[1]);
  }
  if (rng.Uniform() < kShareWithCircle) {
    schema::Circle& circle = *fence.add_outside()->mutable_circle();
    const Pair centre = vehicle.PositionAt(within(middle, 0.7 * radius));
    circle.set_x(centre[0]);
    circle.set_y(centre[1]);
    circle.set_radius(radius * rng.Uniform(0.08, 0.25));
  }
  return fence;
}

}  // namespace reachmon::trainer
