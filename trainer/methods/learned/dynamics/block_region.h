#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

// A support in standard units, which tests a block of points at once.
class BlockRegion {
 public:
  BlockRegion() = default;
  // The support is of the leading coordinates of z.
  BlockRegion(const schema::Support& support, const Standardizer& standard);
  // The box is of map (1, z).
  BlockRegion(const schema::Support& box, const Matrix& map,
              const Standardizer& standard);

  // Zeroes `inside` at the points outside.
  void Restrict(const Panel& points, float* inside) const;
  void RestrictByHoles(const Panel& points, float* inside) const;
  // Of each point: the distance from the nearest ellipsoid's centre, which is 1
  // on its surface.
  Vector Radii(const MatrixF& points) const;

  // Moves each side of the box, and the ellipsoids' surface, outwards.
  void Widen(const Vector& below, const Vector& above, double radius);

 private:
  void SquaredRadii(const Panel& points, float* least) const;

  Panel map_;  // Empty where the box is of the coordinates themselves.
  VectorF lower_;
  VectorF upper_;
  std::vector<Panel> ellipsoids_;
  std::vector<Panel> holes_;
  float squared_radius_ = 1;
};

}  // namespace reachmon::trainer
