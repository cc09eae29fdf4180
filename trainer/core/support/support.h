#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// Describes where `points` (one z to a row) lie: a box, cut down by one
// ellipsoid, or by a union of several where that takes much less room. The
// ellipsoids are sized on points that they were not fitted to, so that about
// 99.5% or more of fresh points fall inside. `groups` is as from GroupsOf().
schema::Support FitSupport(const Matrix& points,
                           const std::vector<int>& groups);

}  // namespace reachmon::trainer
