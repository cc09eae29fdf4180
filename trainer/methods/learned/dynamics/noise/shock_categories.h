#pragma once

#include "trainer/methods/learned/dynamics/noise/category_forest.h"

namespace reachmon::trainer {

// What a forest should tell apart in shocks, which come one to a row: the part
// of its range in which each lies, the same for each product of two, which
// shows correlation, and whether there is a jump.
Categories ShockCategories(const MatrixF& shocks);

}  // namespace reachmon::trainer
