// A batch, one state after another. A build has either this or host/batch.cc.
#include "pipeline.h"

namespace reachmon::internal {

template <typename Scalar>
Status EvaluateBatch(const Model& model, const Query<Scalar>& rows,
                     absl::Span<Estimate> estimates) {
  const Status status = Check(model, rows, estimates.size());
  if (status != Status::kOk) return Refuse(status, estimates);
  EvaluateRows(model, rows, /*first=*/0, estimates);
  return status;
}

template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
