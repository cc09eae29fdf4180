// The estimates for every number of steps left.
#include <new>

#include "pipeline.h"

namespace reachmon::internal {

namespace {

// Without inputs the features are the same at every step, and are found once.
template <typename Scalar>
[[gnu::noinline]] Status ProfileSharingFeatures(
    const Model& model, const Query<Scalar>& query,
    absl::Span<Estimate> estimates) {
  Scratch scratch;
  float* z = scratch.For(model, query.workspace);
  EncodeState<1>(model, query.state.data(), z);
  const Scorer<Kernels> scorer(model, z);
  const bool product = model.link == Link::kProduct;
  if (!product) Kernels::SumFeaturesOfRows(model, z, estimates);
  for (uint32_t left = 1; left <= estimates.size(); ++left) {
    Estimate& estimate = estimates.data()[left - 1];
    Values<1> values = {};
    if (product) {
      Kernels::JoinRisks(model, z, left, values);
    } else {
      values.value = {estimate.probability + Intercept(model, left)};
    }
    Status by_sets[1];
    Classify<1>(model, query.state.data(), left, by_sets);
    estimate = Conclude(model, {by_sets[0], left == model.certified_steps},
                        scorer.Finish(0, values));
  }
  return Status::kOk;
}

template <typename Scalar>
[[gnu::noinline]] Status ProfileStepByStep(const Model& model,
                                           const Query<Scalar>& query,
                                           absl::Span<Estimate> estimates) {
  Query<Scalar> step = {query.state, 0, query.workspace};
  for (Estimate& estimate : estimates) {
    ++step.steps_left;
    // In place, since the stack has no room for a temporary.
    new (&estimate) Estimate(Evaluate(model, step));
  }
  return Status::kOk;
}

}  // namespace

template <typename Scalar>
Status Profile(const Model& model, const Query<Scalar>& query,
               absl::Span<Estimate> estimates) {
  const Status status = Check(model, query);
  if (status != Status::kOk) return Refuse(status, estimates);
  if (estimates.size() > model.horizon)
    return Refuse(Status::kBadArgument, estimates);
  return model.inputs == 0 ? ProfileSharingFeatures(model, query, estimates)
                           : ProfileStepByStep(model, query, estimates);
}

template Status Profile(const Model&, const Query<float>&,
                        absl::Span<Estimate>);
template Status Profile(const Model&, const Query<double>&,
                        absl::Span<Estimate>);

}  // namespace reachmon::internal
