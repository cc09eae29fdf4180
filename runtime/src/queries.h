// From the C++ API's arguments to the core's.
#pragma once

#include "core.h"
#include "kernels.h"

namespace reachmon::internal {

CORE_INLINE bool FitsOnStack(const Model& model) {
  return model.coordinates <= kStackCoordinates && model.risks <= kStackRisks;
}

CORE_INLINE size_t WorkspaceFloats(const Model& model) {
  return FitsOnStack(model) ? 0 : model.coordinates + model.risks;
}

// Whether the query holds `count` states, and has room to work in.
template <typename Real>
CORE_INLINE bool Fits(const Model& model, const Query<Real>& query,
                      size_t count = 1) {
  return query.state.size() == uint64_t{model.states} * count &&
         WorkspaceFloats(model) <= query.workspace.size();
}

// The core refuses a null state.
template <typename Real>
CORE_INLINE const Real* StateOf(const Model& model, const Query<Real>& query) {
  return Fits(model, query) ? query.state.data() : nullptr;
}

// Room for one z, and after it a sum for each risk.
class Scratch {
 public:
  CORE_INLINE float* For(const Model& model, absl::Span<float> workspace) {
    return FitsOnStack(model) ? local_ : workspace.data();
  }

 private:
  float local_[kStackCoordinates + kStackRisks];
};

inline Status RefuseAll(Status status, absl::Span<Estimate> estimates) {
  for (Estimate& estimate : estimates)
    Core<float, Kernels>::Refuse(status, &estimate);
  return status;
}

template <typename Math, typename Real>
CORE_INLINE Estimate EvaluateOne(const Model& model, const Query<Real>& query) {
  Scratch scratch;
  Estimate estimate;
  Core<Real, Math>::Evaluate(&model, StateOf(model, query), query.steps_left,
                             scratch.For(model, query.workspace), &estimate);
  return estimate;
}

// A batch. `head_start(left)` may answer the first rows, and says how many.
template <typename Real, typename HeadStart>
Status EvaluateRows(const Model& model, const Query<Real>& rows,
                    absl::Span<Estimate> estimates,
                    const HeadStart& head_start) {
  size_t left = 0;
  const Status status = Core<Real, Kernels>::Admit(
      &model, Fits(model, rows, estimates.size()), rows.steps_left, &left);
  if (status != kOk) return RefuseAll(status, estimates);
  Query<Real> row = rows;
  for (size_t i = head_start(left); i < estimates.size(); ++i) {
    row.state = {rows.state.data() + i * model.states, model.states};
    estimates.data()[i] = Evaluate(model, row);
  }
  return status;
}

}  // namespace reachmon::internal
