#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/matrix.h"

// Measures how one shock follows another. `successors` has, for each value, the
// index of the next in its chain, or -1. Wild values are moved in first.
namespace reachmon::trainer {

// Of each value with the next, or 0 if chance could explain it.
double LagCorrelation(const Vector& values,
                      const std::vector<int32_t>& successors);

// The longest stretch, as a power of two, whose sum says something of the next
// stretch's. It is 0 for independent values. Here a successor must come later.
int Memory(const Vector& values, const std::vector<int32_t>& successors);

}  // namespace reachmon::trainer
