#include "pipeline.h"

namespace reachmon::internal {

template <typename Scalar>
Estimate Evaluate(const Model& model, const Query<Scalar>& query) {
  const Status status = Check(model, query);
  if (status != Status::kOk) return {0, status};
  const uint32_t steps_left = StepsLeft(model, query.steps_left);

  Status verdict[1];
  Classify<1>(model, query.state.data(), steps_left, verdict);
  Score score[1];
  if (verdict[0] == Status::kOk) {
    Coordinates z(model, query.workspace);
    ScoreState<1>(model, query.state.data(), steps_left, z.data(), score);
  }
  return Certified(model, steps_left,
                   Conclude(model.link, verdict[0], score[0]));
}

namespace {

// Without inputs the features are the same at every step, and are found once.
template <typename Scalar>
[[gnu::noinline]] void ProfileSharingFeatures(const Model& model,
                                              const Query<Scalar>& query,
                                              absl::Span<Estimate> estimates) {
  Coordinates z(model, query.workspace);
  EncodeState<1>(model, query.state.data(), z.data());
  const Scorer<1> scorer(model, z.data());
  SumFeaturesOfRows(model, z.data(), estimates);
  for (uint32_t row = 0; row < estimates.size(); ++row) {
    Status verdict[1];
    Classify<1>(model, query.state.data(), row + 1, verdict);
    const Score score = scorer.Finish(0, estimates[row].probability,
                                      model.At<float>(model.intercepts)[row]);
    estimates[row] =
        Certified(model, row + 1, Conclude(model.link, verdict[0], score));
  }
}

}  // namespace

template <typename Scalar>
Status Profile(const Model& model, const Query<Scalar>& query,
               absl::Span<Estimate> estimates) {
  const Status status = Check(model, query);
  if (status != Status::kOk) return Refuse(status, estimates);
  if (estimates.size() > model.horizon)
    return Refuse(Status::kBadArgument, estimates);
  if (model.inputs == 0) {
    ProfileSharingFeatures(model, query, estimates);
    return status;
  }
  Query<Scalar> step = {query.state, 0, query.workspace};
  for (Estimate& estimate : estimates) {
    ++step.steps_left;
    estimate = Evaluate(model, step);
  }
  return status;
}

template Estimate Evaluate(const Model&, const Query<float>&);
template Estimate Evaluate(const Model&, const Query<double>&);
template Status Profile(const Model&, const Query<float>&,
                        absl::Span<Estimate>);
template Status Profile(const Model&, const Query<double>&,
                        absl::Span<Estimate>);

}  // namespace reachmon::internal
