// One state, or one after another. A build has either this or host/evaluate.cc.
#include "pipeline.h"

namespace reachmon::internal {

template <typename Scalar>
Estimate Evaluate(const Model& model, const Query<Scalar>& query) {
  return EvaluateState<Kernels>(model, query);
}

template <typename Scalar>
Status EvaluateBatch(const Model& model, const Query<Scalar>& rows,
                     absl::Span<Estimate> estimates) {
  const Status status = CheckBatch(model, rows, estimates.size());
  if (status != Status::kOk) return Refuse(status, estimates);
  EvaluateRows(model, rows, /*first=*/0, estimates);
  return status;
}

template Estimate Evaluate(const Model&, const Query<float>&);
template Estimate Evaluate(const Model&, const Query<double>&);
template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
