// The stages of an evaluation, for one state (kLanes = 1) or a tile of them.
#pragma once

#include <limits>

#include "encode.h"
#include "feature_sums.h"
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

// Room for one z.
class Coordinates {
 public:
  Coordinates(const Model& model, absl::Span<float> workspace)
      : data_(model.coordinates <= kStackCoordinates ? local_
                                                     : workspace.data()) {}
  Coordinates(const Coordinates&) = delete;
  Coordinates& operator=(const Coordinates&) = delete;

  float* data() const { return data_; }

 private:
  float local_[kStackCoordinates];
  float* data_;
};

// What the state and the sets decide by themselves, or else kOk.
template <int kLanes, typename Scalar>
void Classify(const Model& model, const Scalar* x, uint32_t steps_left,
              Status (&verdicts)[kLanes]) {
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
    Status verdict = safe[l] ? Status::kOk : Status::kUnsafe;
    verdict = reached[l] ? Status::kReached : verdict;
    verdicts[l] = largest[l] < kInfiniteMagnitude<Scalar>
                      ? verdict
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

// The part of a score that is the same for any number of steps left.
template <int kLanes>
class Scorer {
 public:
  Scorer(const Model& model, const float* z) {
    TestSupport<kLanes>(model, z, supported_, meaningful_);
    for (int l = 0; l < kLanes; ++l) scale_[l] = 1;
    if (model.link != Link::kRatio) return;
    Sum(model, z, model.horizon, scale_);
    for (int l = 0; l < kLanes; ++l) {
      meaningful_[l] &=
          IsFinite(scale_[l]) & (scale_[l] > model.min_denominator);
      scale_[l] = 1 / scale_[l];
    }
  }

  [[gnu::always_inline]] static void Sum(const Model& model, const float* z,
                                         uint32_t row, float* sums) {
    if constexpr (kLanes == 1) {
      *sums = SumFeatures(model, z, model.Coefficients(row));
    } else {
      SumFeaturesOfTile(model, z, model.Coefficients(row), sums);
    }
  }

  Score Finish(int lane, float sum, float intercept) const {
    const float value = (sum + intercept) * scale_[lane];
    const uint32_t usable = meaningful_[lane] & IsFinite(value);
    return {usable ? value : kNoValue, usable & supported_[lane]};
  }

 private:
  Flags<kLanes> supported_;
  Flags<kLanes> meaningful_;
  float scale_[kLanes];
};

// For at least one step left.
template <int kLanes>
void ScoreCoordinates(const Model& model, const float* z, uint32_t steps_left,
                      Score (&scores)[kLanes]) {
  const Scorer<kLanes> scorer(model, z);
  float sums[kLanes];
  Scorer<kLanes>::Sum(model, z, steps_left - 1, sums);
  const float intercept = model.At<float>(model.intercepts)[steps_left - 1];
  for (int l = 0; l < kLanes; ++l)
    scores[l] = scorer.Finish(l, sums[l], intercept);
}

inline const float* Candidate(const Model& model, uint32_t index) {
  return model.At<float>(model.candidates) + size_t{index} * model.inputs;
}

// The score under the model's own policy, for at least one step left.
template <int kLanes, typename Scalar>
void ScoreState(const Model& model, const Scalar* x, uint32_t steps_left,
                float* z, Score (&best)[kLanes]) {
  EncodeState<kLanes>(model, x, z);
  if (model.law_count != 0)
    EncodeLaw<kLanes>(model, x, model.horizon - steps_left, z);
  uint32_t index = 0;
  do {
    if (model.candidate_count != 0)
      EncodeInput<kLanes>(model, Candidate(model, index), z);
    Score scores[kLanes];
    ScoreCoordinates<kLanes>(model, z, steps_left, scores);
    for (int l = 0; l < kLanes; ++l) {
      const bool better = scores[l].Beats(best[l]);
      best[l].value = better ? scores[l].value : best[l].value;
      best[l].supported |= scores[l].supported;
    }
  } while (++index < model.candidate_count);
}

[[gnu::always_inline]] inline float ApplyLink(Link link, float value) {
  return link == Link::kLogistic ? Logistic(value) : Clamp(value, 0, 1);
}

// Joins the verdict of the sets with the score, whose link gave `linked`.
[[gnu::always_inline]] inline Estimate Join(Status verdict, Score score,
                                            float linked) {
  const bool learned = verdict == Status::kOk;
  const bool known = learned & (score.value != kNoValue);
  const float decided = verdict == Status::kReached ? 1 : 0;
  return {known ? linked : decided,
          (learned & !score.supported) ? Status::kOutOfSupport : verdict};
}

inline Estimate Conclude(Link link, Status verdict, Score score) {
  return Join(verdict, score, ApplyLink(link, score.value));
}

// Sets `accepted`, which speaks only of the model's own policy.
inline Estimate Certified(const Model& model, uint32_t steps_left,
                          Estimate estimate) {
  estimate.accepted =
      (steps_left == model.certified_steps) & estimate.AtLeast(model.threshold);
  return estimate;
}

}  // namespace reachmon::internal
