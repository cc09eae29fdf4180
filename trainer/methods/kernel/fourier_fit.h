#pragma once

#include "absl/status/status.h"
#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/kernel/options.h"
#include "trainer/methods/kernel/recursion.h"

namespace reachmon::trainer {

// How a sample's points come from a model's z: point = (z - shift) matrix.
struct PointMap {
  Matrix operator()(const Matrix& z) const {
    return Product(z.rowwise() - shift, matrix);
  }

  RowVector shift;
  Matrix matrix;
};

// Writes waves (frequency, then phase, in turns) on the points as the model's
// features on z.
void WriteWaves(const Matrix& waves, const PointMap& map, schema::Model& model);

// Runs the paper's Algorithm 1, and writes the model's features, coefficients,
// link and settings.
absl::Status FitFourier(const EmbeddedSample& sample, const PointMap& map,
                        const RffOptions& options, Reporter& reporter,
                        schema::Model& model);

}  // namespace reachmon::trainer
