// The matrix work of a query, with f = cos(2 pi (frequencies z + phases)). A
// build has either kernels.cc or host/kernels.cc.
#pragma once

#include "../kernels/tables.h"
#include "absl/types/span.h"
#include "reachmon/estimate.h"

namespace reachmon::internal {

// The kernels for one state.
struct Kernels {
  static constexpr size_t kLanes = 1;

  // The bits of the least |U (z - center)|^2 among some groups of ellipsoids.
  // The bits of a sum of squares are in its order, with NaN last.
  static void NearestEllipsoid(const Model* model, size_t first, size_t groups,
                               const float* z, uint32_t* nearest);

  // For one score: a row's coefficients . f, plus its intercept.
  static void SumFeatures(const Model* model, const float* z, size_t row,
                          float* score);

  // Sets sums[i].probability to that for row i. Borrowing the caller's results
  // spares a buffer as long as the horizon.
  static void SumFeaturesOfRows(const Model* model, const float* z,
                                absl::Span<Estimate> sums);

  // For a product: sets sums[k] to risk k's coefficients . f.
  static void SumRisks(const Model* model, const float* z, float* sums);

  // The RankOf() all risks together, and any margin, given those sums after z.
  static void JoinRisks(const Model* model, const float* z, size_t left,
                        float* rank, float* margin);

  // For a path: turns those sums into the scores s[k] of its one head.
  static void ScoreRisks(const Model* model, float* z);

  // Out of line, so that its arguments do not add to the frame of a query.
  template <typename Real>
  [[gnu::noinline]] static void Project(const Model* model, const Real* x,
                                        float* z) {
    internal::Project(x, TableAt<float>(model, model->origin), model->states,
                      uint64_t{model->seed[1]} << 32 | model->seed[0],
                      model->coordinates - model->inputs, z);
  }
};

}  // namespace reachmon::internal
