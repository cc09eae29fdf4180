// The queries that are the same on a host and on board.
#include "queries.h"

namespace reachmon::internal {
namespace {

// Without inputs the features are the same at every step, and are found once.
template <typename Real>
[[gnu::noinline]] void ProfileSharingFeatures(const Model& model,
                                              const Query<Real>& query,
                                              absl::Span<Estimate> estimates) {
  using Steps = Core<Real, Kernels>;
  Scratch scratch;
  float* z = scratch.For(model, query.workspace);
  typename Steps::Basis basis;
  Steps::Encode(&model, query.state.data(), model.horizon, z);
  Steps::FindBasis(&model, z, &basis);
  const bool product = model.link == kProduct;
  if (!product) Kernels::SumFeaturesOfRows(&model, z, estimates);
  for (size_t left = 1; left <= estimates.size(); ++left) {
    Estimate& estimate = estimates.data()[left - 1];
    typename Steps::Scores score = {{estimate.probability}, {kNoValue}, {}};
    if (product) Kernels::JoinRisks(&model, z, left, score.value, score.margin);
    Steps::SettleScores(&basis, &score);
    Status by_sets;
    Steps::Classify(&model, query.state.data(), left, &by_sets);
    Steps::Conclude(&model, &by_sets, &score, left == model.certified_steps,
                    &estimate);
  }
}

}  // namespace

Sizes SizesOf(const Model& model) {
  return {static_cast<int>(model.states), static_cast<int>(model.inputs),
          static_cast<int>(model.horizon),
          static_cast<int>(model.candidate_count), WorkspaceFloats(model)};
}

absl::Span<const float> Candidate(const Model& model, int index) {
  if (static_cast<uint32_t>(index) >= model.candidate_count) return {};
  return {TableAt<float>(&model, model.policy) +
              static_cast<size_t>(index) * model.inputs,
          model.inputs};
}

template <typename Real>
Status Profile(const Model& model, const Query<Real>& query,
               absl::Span<Estimate> estimates) {
  size_t left = 0;
  const Status status = Core<Real, Kernels>::Admit(
      &model, Fits(model, query) && estimates.size() <= model.horizon,
      kFullHorizon, &left);
  if (status != kOk) return RefuseAll(status, estimates);
  if (model.inputs == 0) {
    ProfileSharingFeatures(model, query, estimates);
    return status;
  }
  Query<Real> step = {query.state, 0, query.workspace};
  for (Estimate& estimate : estimates) {
    ++step.steps_left;
    estimate = Evaluate(model, step);
  }
  return status;
}

template <typename Real>
Decision Decide(const Model& model, const Query<Real>& query,
                const Options& options) {
  using Steps = Core<Real, Kernels>;
  const bool suits = options.filter
                         ? options.pilot.size() == model.inputs
                         : options.each.empty() ||
                               options.each.size() == model.candidate_count;
  const typename Steps::Request request = {
      options.filter ? options.pilot.data() : nullptr, options.threshold,
      options.each.empty() ? nullptr : options.each.data()};
  typename Steps::Choice choice;
  Scratch scratch;
  Steps::Decide(&model, suits ? StateOf(model, query) : nullptr,
                query.steps_left, &request, scratch.For(model, query.workspace),
                &choice);
  if (choice.candidate < 0) RefuseAll(choice.estimate.status, options.each);
  return {choice.estimate,
          choice.kept ? options.pilot : Candidate(model, choice.candidate),
          choice.candidate, choice.kept};
}

template <typename Real>
GuardResult StepGuard(const Model& model, const GuardOptions& options,
                      const Sample<Real>& sample, reachmon_guard_state& state,
                      absl::Span<float> memory) {
  using Steps = Core<Real, Kernels>;
  Query<Real> query = sample.query;
  query.steps_left = Steps::GuardSteps(&model, &options, query.steps_left);
  GuardResult result = {Evaluate(model, query)};
  typename Steps::GuardView guard = {&options, &state, memory.data()};
  const bool has_room = memory.size() >= GuardFloats(model.states);
  const bool has_input = sample.input.size() == model.drift_inputs;
  Steps::Judge(&model, &guard, has_room ? query.state.data() : nullptr,
               has_input ? sample.input.data() : nullptr, sample.time, &result);
  return result;
}

template Status Profile(const Model&, const Query<float>&,
                        absl::Span<Estimate>);
template Status Profile(const Model&, const Query<double>&,
                        absl::Span<Estimate>);
template Decision Decide(const Model&, const Query<float>&, const Options&);
template Decision Decide(const Model&, const Query<double>&, const Options&);
template GuardResult StepGuard(const Model&, const GuardOptions&,
                               const Sample<float>&, reachmon_guard_state&,
                               absl::Span<float>);
template GuardResult StepGuard(const Model&, const GuardOptions&,
                               const Sample<double>&, reachmon_guard_state&,
                               absl::Span<float>);

}  // namespace reachmon::internal
