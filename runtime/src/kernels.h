// The matrix work of a query, with f = cos(2 pi (frequencies z + phases)). A
// build has either kernels.cc or host/kernels.cc, which also define Project().
#pragma once

#include <array>

#include "absl/types/span.h"
#include "links.h"
#include "reachmon/estimate.h"
#include "reachmon/internal/layout.h"

namespace reachmon::internal {

// The kernels for one state. Each gives one result for each of kLanes states.
struct Kernels {
  static constexpr int kLanes = 1;

  // The bits of the least |U (z - center)|^2 among some groups of components.
  // The bits of a sum of squares are in its order, with NaN last.
  static std::array<uint32_t, kLanes> NearestComponent(const Model& model,
                                                       const float* z,
                                                       uint32_t offset,
                                                       uint32_t groups);

  // coefficients . f
  static std::array<float, kLanes> SumFeatures(const Model& model,
                                               const float* z,
                                               const float* coefficients);

  // Sets sums[k] to risk k's coefficients . f.
  static void SumRisks(const Model& model, const float* z, float* sums);

  // The RankOf() all risks together, and the margin, given those sums after z.
  static void JoinRisks(const Model& model, const float* z, uint32_t steps_left,
                        Values<kLanes>& values);

  // Sets sums[i].probability to the sum for row i of the model's coefficients.
  // Borrowing the caller's results spares a buffer as long as the horizon.
  static void SumFeaturesOfRows(const Model& model, const float* z,
                                absl::Span<Estimate> sums);
};

}  // namespace reachmon::internal
