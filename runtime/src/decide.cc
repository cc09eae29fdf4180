// The best candidate and the safety filter.
#include "pipeline.h"

namespace reachmon::internal {
namespace {

// Scores inputs at one state. It does so even where the sets have decided,
// because a vehicle needs an input there too.
class Chooser {
 public:
  template <typename Scalar>
  Chooser(const Model& model, const Query<Scalar>& query)
      : model_(model),
        steps_left_(StepsLeft(model, query.steps_left)),
        z_(model, query.workspace) {
    verdict_[0] = Check(model, query);
    if (verdict_[0] != Status::kOk) return;
    if (model.candidate_count == 0) {
      verdict_[0] = Status::kBadArgument;
      return;
    }
    Classify<1>(model, query.state.data(), steps_left_, verdict_);
    EncodeState<1>(model, query.state.data(), z_.data());
  }

  Status verdict() const { return verdict_[0]; }
  bool can_choose() const {
    return verdict() == Status::kOk || verdict() == Status::kReached ||
           verdict() == Status::kUnsafe;
  }

  Estimate Judge(const float* input, Score& score) {
    Score scores[1];
    EncodeInput<1>(model_, input, z_.data());
    if (steps_left_ != 0)
      ScoreCoordinates<1>(model_, z_.data(), steps_left_, scores);
    score = scores[0];
    return Conclude(model_.link, verdict(), score);
  }

  // Whether the input last judged is finite and within the data's inputs.
  bool InputInRange() const {
    const auto* ranges = model_.At<Range>(model_.ranges);
    bool inside = true;
    for (uint32_t j = model_.coordinates - model_.inputs;
         j < model_.coordinates; ++j) {
      const float value = z_.data()[j];
      inside &= IsFinite(value) & (value >= ranges[j].lower) &
                (value <= ranges[j].upper);
    }
    return inside;
  }

  // The candidate nearest to `pilot` of those that are AtLeast(threshold), or
  // else the best. Both `pilot` and `each` may be null.
  Decision Choose(const float* pilot, float threshold, Estimate* each) {
    uint32_t best = 0;
    Score best_score;
    Score chosen_score;
    uint32_t chosen = 0;
    uint32_t chosen_distance = kTooFar;
    for (uint32_t index = 0; index < model_.candidate_count; ++index) {
      const float* input = Candidate(model_, index);
      Score score;
      const Estimate estimate = Judge(input, score);
      if (each != nullptr) each[index] = estimate;
      if (score.Beats(best_score)) {
        best = index;
        best_score = score;
      }
      if (pilot == nullptr) continue;
      const uint32_t distance = Distance(pilot, input);
      const bool nearer =
          (distance < chosen_distance) |
          ((distance == chosen_distance) & score.Beats(chosen_score));
      if (estimate.AtLeast(threshold) & nearer) {
        chosen = index;
        chosen_score = score;
        chosen_distance = distance;
      }
    }
    if (chosen_distance == kTooFar) {
      chosen = best;
      chosen_score = best_score;
    }
    const Estimate estimate = Conclude(model_.link, verdict(), chosen_score);
    return {
        pilot == nullptr ? Certified(model_, steps_left_, estimate) : estimate,
        {Candidate(model_, chosen), model_.inputs},
        static_cast<int>(chosen)};
  }

 private:
  static constexpr uint32_t kTooFar = kInfiniteMagnitude<float>;

  // Ordered as the Euclidean distance is, with kTooFar for what is not finite.
  uint32_t Distance(const float* a, const float* b) const {
    float sum = 0;
    for (uint32_t i = 0; i < model_.inputs; ++i)
      sum += (a[i] - b[i]) * (a[i] - b[i]);
    return std::min(Magnitude(sum), kTooFar);
  }

  const Model& model_;
  uint32_t steps_left_;
  Status verdict_[1];
  Coordinates z_;
};

Decision NoDecision(Status status) { return {{0, status}, {}}; }

}  // namespace

template <typename Scalar>
Decision Best(const Model& model, const Query<Scalar>& query,
              absl::Span<Estimate> each) {
  Chooser chooser(model, query);
  if (!chooser.can_choose()) return NoDecision(Refuse(chooser.verdict(), each));
  if (!each.empty() && each.size() != model.candidate_count) {
    return NoDecision(Refuse(Status::kBadArgument, each));
  }
  return chooser.Choose(nullptr, 0, each.empty() ? nullptr : each.data());
}

template <typename Scalar>
Decision Filter(const Model& model, const Query<Scalar>& query,
                absl::Span<const float> pilot, float threshold) {
  Chooser chooser(model, query);
  if (!chooser.can_choose()) return NoDecision(chooser.verdict());
  if (pilot.size() != model.inputs) return NoDecision(Status::kBadArgument);
  Score score;
  const Estimate estimate = chooser.Judge(pilot.data(), score);
  if (estimate.AtLeast(threshold) && chooser.InputInRange()) {
    return {estimate, pilot, /*candidate=*/-1, /*kept=*/true};
  }
  return chooser.Choose(pilot.data(), threshold, nullptr);
}

template Decision Best(const Model&, const Query<float>&, absl::Span<Estimate>);
template Decision Best(const Model&, const Query<double>&,
                       absl::Span<Estimate>);
template Decision Filter(const Model&, const Query<float>&,
                         absl::Span<const float>, float);
template Decision Filter(const Model&, const Query<double>&,
                         absl::Span<const float>, float);

}  // namespace reachmon::internal
