// The cosine features, f = cos(2 pi (frequencies z + phases)), and their sums.
#pragma once

#include "absl/types/span.h"
#include "reachmon/estimate.h"
#include "reachmon/internal/layout.h"

namespace reachmon::internal {

// The number of states that a batch evaluates side by side.
inline constexpr int kTile = 32;

// coefficients . f
float SumFeatures(const Model& model, const float* z,
                  const float* coefficients);

// The same for a tile. Coordinate j of state l is z[j * kTile + l].
void SumFeaturesOfTile(const Model& model, const float* z,
                       const float* coefficients, float* sums);

// Sets sums[i].probability to the sum for row i of the model's coefficients.
// Borrowing the caller's results spares a buffer as long as the horizon.
void SumFeaturesOfRows(const Model& model, const float* z,
                       absl::Span<Estimate> sums);

}  // namespace reachmon::internal
