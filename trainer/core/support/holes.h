#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/problem/coordinates.h"

namespace reachmon::trainer {

// Adds to a support the holes that its outline covers: places with no point,
// though those around are too many for that to be chance. Each is an ellipsoid
// in a few of the state's coordinates, and runs through all the others.
//
// `points` has the state's part of z for rows of the data, in their order, and
// `groups` is as from GroupsOf().
void AddHoles(const Coordinates& coordinates, const Matrix& points,
              const std::vector<int>& groups, schema::Support& support);

}  // namespace reachmon::trainer
