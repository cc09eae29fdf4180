#pragma once

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/methods/kernel/options.h"
#include "trainer/methods/kernel/recursion.h"

namespace reachmon::trainer {

// The paper's estimator without random features: the probability at each query,
// over the whole horizon. A query that is not finite gets 0.
absl::StatusOr<Vector> EstimateExactly(const schema::Problem& problem,
                                       const Dataset& data,
                                       const Matrix& queries,
                                       const KernelOptions& options,
                                       Reporter& reporter);

// The same, for points that are already encoded.
absl::StatusOr<Vector> EstimateExactly(const EmbeddedSample& sample,
                                       const StateBatch& queries,
                                       const KernelOptions& options,
                                       Reporter& reporter);

}  // namespace reachmon::trainer
