#include "examples/mission/field.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace mission {

Field::Field(Rng& rng) : reach(rng.Uniform(50, 110)) {
  const auto count = 5 + rng.Below(6);
  const double start = rng.Uniform(0, 2 * M_PI);
  for (int i = 0; i < count; ++i) {
    const double angle = start + 2 * M_PI * (i + rng.Uniform(0, 0.6)) / count;
    corners.emplace_back(reach * rng.Uniform(0.55, 1) * Towards(angle));
  }
  if (rng.Uniform() < 0.4) {
    radius = reach * rng.Uniform(0.08, 0.18);
    const double distance = radius + reach * rng.Uniform(0.2, 0.4);
    centre = distance * Towards(rng.Uniform(0, 2 * M_PI));
  }
}

double Field::Clearance(const Vector2d& point) const {
  double nearest = HUGE_VAL;
  bool is_inside = false;
  Vector2d last = corners.back() - point;
  for (const Vector2d& corner : corners) {
    const Vector2d next = corner - point;
    const Vector2d edge = next - last;
    const double along = std::clamp(-last.dot(edge) / edge.dot(edge), 0., 1.);
    nearest = std::min(nearest, (last + along * edge).squaredNorm());
    if ((last.y() > 0) != (next.y() > 0) &&
        last.x() > last.y() * edge.x() / edge.y())
      is_inside = !is_inside;
    last = next;
  }
  const double clearance = (is_inside ? 1 : -1) * std::sqrt(nearest);
  if (radius == 0) return clearance;
  return std::min(clearance, (point - centre).norm() - radius);
}

double Field::LeastClearance(const Vector2d& from, const Vector2d& way) const {
  constexpr int kPoints = 16;
  double least = HUGE_VAL;
  for (int i = 1; i <= kPoints; ++i)
    least = std::min(least, Clearance(from + way * i / kPoints));
  return least;
}

std::string Field::Items() const {
  std::vector<std::string> items;
  const auto add = [&](int command, double size, const Vector2d& at) {
    items.push_back(
        absl::StrFormat("[%d,%g,%g,%g]", command, size, at.x(), at.y()));
  };
  for (const Vector2d& corner : corners) add(5001, corners.size(), corner);
  if (radius > 0) add(5004, radius, centre);
  return absl::StrFormat(R"("fence":[%s])", absl::StrJoin(items, ","));
}

}  // namespace mission
