// One state, or one after another. A build has either this or host/evaluate.cc.
#include "queries.h"

namespace reachmon::internal {

template <typename Real>
Estimate Evaluate(const Model& model, const Query<Real>& query) {
  return EvaluateOne<Kernels>(model, query);
}

template <typename Real>
Status EvaluateBatch(const Model& model, const Query<Real>& rows,
                     absl::Span<Estimate> estimates) {
  return EvaluateRows(model, rows, estimates, [](size_t) { return 0; });
}

template Estimate Evaluate(const Model&, const Query<float>&);
template Estimate Evaluate(const Model&, const Query<double>&);
template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
