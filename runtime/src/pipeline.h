// The stages of an evaluation. On board, kLanes is 1 and Math is Kernels; a
// host also runs them on many states side by side.
#pragma once

#include <algorithm>
#include <limits>

#include "encode.h"
#include "kernels.h"
#include "links.h"
#include "reachmon/internal/engine.h"
#include "reachmon/internal/sets.h"

namespace reachmon::internal {

// kOk if a query on `rows` states can be answered.
template <typename Scalar>
Status Check(const Model& model, const Query<Scalar>& query, size_t rows = 1) {
  if (model.states == 0) return Status::kNotLoaded;
  const bool valid =
      query.state.size() == uint64_t{model.states} * rows &&
      (query.steps_left == kFullHorizon ||
       static_cast<uint32_t>(query.steps_left) <= model.horizon) &&
      model.workspace_size() <= query.workspace.size();
  return valid ? Status::kOk : Status::kBadArgument;
}

inline uint32_t StepsLeft(const Model& model, int asked) {
  return asked == kFullHorizon ? model.horizon : static_cast<uint32_t>(asked);
}

inline Status Refuse(Status status, absl::Span<Estimate> estimates) {
  for (Estimate& estimate : estimates) estimate = {0, status};
  return status;
}

// Room for one z, and after it a sum for each risk.
class Scratch {
 public:
  float* For(const Model& model, absl::Span<float> workspace) {
    return model.workspace_size() == 0 ? local_ : workspace.data();
  }

 private:
  float local_[kStackCoordinates + kStackRisks];
};

// What the state and the sets decide by themselves, or else kOk.
template <int kLanes, typename Scalar>
void Classify(const Model& model, const Scalar* x, uint32_t steps_left,
              Status (&statuses)[kLanes]) {
  uint32_t largest[kLanes] = {};
  for (size_t i = 0; i < model.states; ++i) {
    for (int l = 0; l < kLanes; ++l) {
      largest[l] = std::max(largest[l], Magnitude(x[i * kLanes + l]));
    }
  }
  const uint32_t step = model.horizon - steps_left;
  Flags<kLanes> reached = {};
  Flags<kLanes> safe = {};
  if (steps_left == 0 || model.kind == Kind::kFirstHitting) {
    const Tube& goal =
        model.kind == Kind::kStaySafe ? model.safe : model.target;
    TestRegion<kLanes>(model.RegionAt(goal, step), x, reached);
  }
  if (steps_left != 0)
    TestRegion<kLanes>(model.RegionAt(model.safe, step), x, safe);
  for (int l = 0; l < kLanes; ++l) {
    Status status = safe[l] ? Status::kOk : Status::kUnsafe;
    status = reached[l] ? Status::kReached : status;
    statuses[l] = largest[l] < kInfiniteMagnitude<Scalar>
                      ? status
                      : Status::kInvalidState;
  }
}

// The value of a z about which the features say nothing.
inline constexpr float kNoValue = std::numeric_limits<float>::lowest();

// The learned function before its link, whose saturation would make ties.
struct Score {
  bool Beats(const Score& other) const {
    return (supported > other.supported) |
           ((supported == other.supported) & (value > other.value));
  }

  float value = kNoValue;
  uint32_t supported = 0;
};

// Holds the part of a score that is the same for any number of steps left.
template <typename Math>
class Scorer {
 public:
  static constexpr int kLanes = Math::kLanes;

  // `z` is the start of a Scratch.
  [[gnu::always_inline]] Scorer(const Model& model, float* z) {
    TestSupport(model, z);
    if (model.link == Link::kProduct) {
      Math::SumRisks(model, z, z + model.coordinates * kLanes);
    } else if (model.link == Link::kRatio) {
      Divide(model,
             Math::SumFeatures(model, z, model.Coefficients(model.horizon)));
    }
  }

  // `value` is from FindValues().
  Score Finish(int lane, float value) const {
    value *= scale_[lane];
    const uint32_t usable = meaningful_[lane] & IsFinite(value);
    return {usable ? value : kNoValue, usable & supported_[lane]};
  }

 private:
  void TestSupport(const Model& model, const float* z) {
    for (int l = 0; l < kLanes; ++l) scale_[l] = 1;
    TestRanges<kLanes>(model, z, supported_, meaningful_);
    if (model.component_groups == 0) return;
    const auto nearest = Math::NearestComponent(model, z);
    for (int l = 0; l < kLanes; ++l) {
      supported_[l] &= nearest[l] <= BitCast<uint32_t>(1.0f);
    }
  }

  void Divide(const Model& model, std::array<float, kLanes> denominators) {
    for (int l = 0; l < kLanes; ++l) {
      meaningful_[l] &=
          IsFinite(denominators[l]) & (denominators[l] > model.min_denominator);
      scale_[l] = 1 / denominators[l];
    }
  }

  Flags<kLanes> supported_;
  Flags<kLanes> meaningful_;
  float scale_[kLanes];
};

inline float Intercept(const Model& model, uint32_t steps_left) {
  return model.At<float>(model.intercepts)[steps_left - 1];
}

// The part that depends on the steps left, at a z that has a Scorer.
template <typename Math>
[[gnu::always_inline]] inline std::array<float, Math::kLanes> FindValues(
    const Model& model, const float* z, uint32_t steps_left) {
  if (model.link == Link::kProduct) {
    const float* sums = z + model.coordinates * Math::kLanes;
    return Math::JoinRisks(model, z, sums, steps_left);
  }
  auto values = Math::SumFeatures(model, z, model.Coefficients(steps_left - 1));
  for (float& value : values) value += Intercept(model, steps_left);
  return values;
}

// For at least one step left. All that leads to a kernel is inlined, since the
// stack has no room for a frame between the kernel and a Scratch.
template <typename Math>
[[gnu::always_inline]] inline void ScoreCoordinates(
    const Model& model, float* z, uint32_t steps_left,
    Score (&scores)[Math::kLanes]) {
  const Scorer<Math> scorer(model, z);
  const auto values = FindValues<Math>(model, z, steps_left);
  for (int l = 0; l < Math::kLanes; ++l)
    scores[l] = scorer.Finish(l, values[l]);
}

inline const float* Candidate(const Model& model, uint32_t index) {
  return model.At<float>(model.candidates) + size_t{index} * model.inputs;
}

// The score under the model's own policy, for at least one step left.
template <typename Math, typename Scalar>
[[gnu::always_inline]] inline void ScoreState(const Model& model,
                                              const Scalar* x,
                                              uint32_t steps_left, float* z,
                                              Score (&best)[Math::kLanes]) {
  constexpr int kLanes = Math::kLanes;
  EncodeState<kLanes>(model, x, z);
  if (model.law_count != 0)
    EncodeLaw<kLanes>(model, x, model.horizon - steps_left, z);
  uint32_t index = 0;
  do {
    if (model.candidate_count != 0)
      EncodeInput<kLanes>(model, Candidate(model, index), z);
    Score scores[kLanes];
    ScoreCoordinates<Math>(model, z, steps_left, scores);
    for (int l = 0; l < kLanes; ++l) {
      const bool better = scores[l].Beats(best[l]);
      best[l].value = better ? scores[l].value : best[l].value;
      best[l].supported |= scores[l].supported;
    }
  } while (++index < model.candidate_count);
}

// Joins the status that Classify() gave with the score, whose link gave
// `linked`.
[[gnu::always_inline]] inline Estimate Join(Status status, Score score,
                                            float linked) {
  const bool learned = status == Status::kOk;
  const bool known = learned & (score.value != kNoValue);
  const float decided = status == Status::kReached ? 1 : 0;
  return {known ? linked : decided,
          (learned & !score.supported) ? Status::kOutOfSupport : status};
}

inline Estimate Conclude(Link link, Status status, Score score) {
  return Join(status, score, ApplyLink(link, score.value));
}

// Sets `accepted`, which speaks only of the model's own policy.
[[gnu::always_inline]] inline Estimate Certified(const Model& model,
                                                 uint32_t steps_left,
                                                 Estimate estimate) {
  estimate.accepted =
      (steps_left == model.certified_steps) & estimate.AtLeast(model.threshold);
  return estimate;
}

// Evaluates the rows of a batch from `first` on, one by one.
template <typename Scalar>
void EvaluateRows(const Model& model, const Query<Scalar>& rows, size_t first,
                  absl::Span<Estimate> estimates) {
  Query<Scalar> row = rows;
  for (size_t i = first; i < estimates.size(); ++i) {
    row.state = {rows.state.data() + i * model.states, model.states};
    estimates[i] = Evaluate(model, row);
  }
}

}  // namespace reachmon::internal
