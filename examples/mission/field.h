#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "trainer/core/base/random.h"

namespace mission {

using Eigen::Vector2d;  // North and east of home.
using reachmon::trainer::Rng;

inline Vector2d Towards(double angle) {
  return {std::cos(angle), std::sin(angle)};
}

// A random fence round home: a polygon, and often a circle to stay out of. It
// has its own geometry, so that reachmon does not mark its own work.
struct Field {
  explicit Field(Rng& rng);

  // In metres, and negative outside.
  double Clearance(const Vector2d& point) const;
  // The least on a straight way.
  double LeastClearance(const Vector2d& from, const Vector2d& way) const;
  // As the stand-in's setting.
  std::string Items() const;

  double reach;  // No corner is further from home.
  std::vector<Vector2d> corners;
  Vector2d centre = Vector2d::Zero();
  double radius = 0;
};

}  // namespace mission
