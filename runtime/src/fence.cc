// The queries within a fence.
#include "fenced.h"
#include "queries.h"

namespace reachmon::internal {

template <typename Real>
FenceEstimate Check(const Model& model, const reachmon_fence_state* fence,
                    absl::Span<const Real> state,
                    const reachmon_fence_query* query) {
  float z[kMostPathFloats];
  Pose pose;
  FenceEstimate answer;
  Fenced<Real>::Check(&model, fence,
                      state.size() == model.states ? state.data() : nullptr,
                      query, &pose, z, &answer.estimate, &answer.room);
  return answer;
}

template <typename Real>
FenceGuardResult CheckGuard(const Model& model, const GuardOptions& options,
                            const FenceSample<Real>& sample,
                            reachmon_guard_state& state,
                            absl::Span<float> memory) {
  float z[kMostPathFloats];
  typename Fenced<Real>::GuardView guard = {&options, &state, memory.data()};
  const bool fits = sample.state.size() == model.states &&
                    memory.size() >= GuardFloats(model.states);
  FenceGuardResult result;
  Fenced<Real>::GuardWithin(&model, sample.fence, &guard,
                            fits ? sample.state.data() : nullptr, sample.time,
                            sample.query, z, &result.guard, &result.room);
  return result;
}

template FenceEstimate Check(const Model&, const reachmon_fence_state*,
                             absl::Span<const float>,
                             const reachmon_fence_query*);
template FenceEstimate Check(const Model&, const reachmon_fence_state*,
                             absl::Span<const double>,
                             const reachmon_fence_query*);
template FenceGuardResult CheckGuard(const Model&, const GuardOptions&,
                                     const FenceSample<float>&,
                                     reachmon_guard_state&, absl::Span<float>);
template FenceGuardResult CheckGuard(const Model&, const GuardOptions&,
                                     const FenceSample<double>&,
                                     reachmon_guard_state&, absl::Span<float>);

}  // namespace reachmon::internal
