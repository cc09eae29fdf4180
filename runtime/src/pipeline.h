// The stages of an evaluation. On board, kLanes is 1 and Math is Kernels; a
// host also runs them on many states side by side.
#pragma once

#include <algorithm>

#include "encode.h"
#include "heads.h"
#include "inline.h"
#include "kernels.h"
#include "links.h"
#include "reachmon/internal/engine.h"
#include "reachmon/internal/sets.h"

namespace reachmon::internal {

// kOk if the query can be answered.
template <typename Scalar>
Status Check(const Model& model, const Query<Scalar>& query) {
  if (model.states == 0) return Status::kNotLoaded;
  const bool valid =
      query.state.size() == model.states &&
      (query.steps_left == kFullHorizon ||
       static_cast<uint32_t>(query.steps_left) <= model.horizon) &&
      (model.fits_on_stack() ||
       model.workspace_size() <= query.workspace.size()) &&
      RoundsToNearest<float>() &&
      (std::is_same_v<Scalar, float> || RoundsToNearest<double>());
  return valid ? Status::kOk : Status::kBadArgument;
}

// The same for `count` states, end to end.
template <typename Scalar>
Status CheckBatch(const Model& model, Query<Scalar> rows, size_t count) {
  const bool whole = rows.state.size() == uint64_t{model.states} * count;
  rows.state = {rows.state.data(), whole ? model.states : 0};
  return Check(model, rows);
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
    return model.fits_on_stack() ? local_ : workspace.data();
  }

 private:
  float local_[kStackCoordinates + kStackRisks];
};

// What the state and the sets decide by themselves, or else kOk.
template <int kLanes, typename Scalar>
void Classify(const Model& model, const Scalar* x, uint32_t steps_left,
              Status (&statuses)[kLanes]) {
  Flags<kLanes> reached = {};
  Flags<kLanes> safe = {};
  if (steps_left == 0 || model.kind == Kind::kFirstHitting) {
    const Tube& goal =
        model.kind == Kind::kStaySafe ? model.safe : model.target;
    TestRegion<kLanes>(model.RegionAt(goal, model.horizon - steps_left), x,
                       reached);
  }
  if (steps_left != 0)
    TestRegion<kLanes>(model.RegionAt(model.safe, model.horizon - steps_left),
                       x, safe);
  uint32_t largest[kLanes] = {};
  for (size_t i = 0; i < model.states; ++i) {
    for (int l = 0; l < kLanes; ++l) {
      largest[l] = std::max(largest[l], Magnitude(x[i * kLanes + l]));
    }
  }
  for (int l = 0; l < kLanes; ++l) {
    Status status = safe[l] ? Status::kOk : Status::kUnsafe;
    status = reached[l] ? Status::kReached : status;
    statuses[l] = largest[l] < kInfiniteMagnitude<Scalar>
                      ? status
                      : Status::kInvalidState;
  }
}

// The learned function before its link, whose saturation would make ties.
struct Score {
  REACHMON_FRAMELESS bool Beats(const Score& other) const {
    return (supported > other.supported) |
           ((supported == other.supported) & (value > other.value));
  }

  float value = kNoValue;
  uint32_t supported = 0;
  float margin = kNoValue;
};

// A Score for each lane.
template <int kLanes>
class Scores {
 public:
  REACHMON_FRAMELESS Scores() {
    for (int l = 0; l < kLanes; ++l) Set(l, {});
  }
  REACHMON_FRAMELESS Score operator[](int lane) const {
    return {values_.value[lane], supported_[lane], values_.margin[lane]};
  }
  REACHMON_FRAMELESS void Set(int lane, const Score& score) {
    values_.value[lane] = score.value;
    supported_[lane] = score.supported;
    values_.margin[lane] = score.margin;
  }
  REACHMON_FRAMELESS Values<kLanes>& values() { return values_; }

 private:
  Values<kLanes> values_;
  Flags<kLanes> supported_;
};

// Holds the part of a score that is the same for any number of steps left.
template <typename Math>
class Scorer {
 public:
  static constexpr int kLanes = Math::kLanes;

  // `z` is the start of a Scratch.
  REACHMON_FRAMELESS Scorer(const Model& model, float* z) {
    TestSupport(model, z);
    if (model.link == Link::kProduct) {
      Math::SumRisks(model, z, z + model.coordinates * kLanes);
    } else if (model.link == Link::kRatio) {
      Divide(model,
             Math::SumFeatures(model, z, model.Coefficients(model.horizon)));
    }
  }

  REACHMON_FRAMELESS Score Finish(int lane,
                                  const Values<kLanes>& values) const {
    const float value = values.value[lane] * scale_[lane];
    const uint32_t usable = meaningful_[lane] & IsFinite(value);
    return {usable ? value : kNoValue, usable & supported_[lane],
            values.margin[lane]};
  }

 private:
  void TestSupport(const Model& model, const float* z) {
    for (int l = 0; l < kLanes; ++l) scale_[l] = 1;
    TestRanges<kLanes>(model, z, supported_, meaningful_);
    if (model.component_groups != 0) {
      Require(Math::NearestComponent(model, z, model.components,
                                     model.component_groups),
              /*inside=*/true);
    }
    if (model.link != Link::kProduct) return;
    const Product& product = ProductOf(model);
    if (product.hole_groups != 0) {
      Require(
          Math::NearestComponent(model, z, product.holes, product.hole_groups),
          /*inside=*/false);
    }
  }

  REACHMON_FRAMELESS void Require(const std::array<uint32_t, kLanes>& nearest,
                                  bool inside) {
    for (int l = 0; l < kLanes; ++l) {
      supported_[l] &= (nearest[l] <= BitCast<uint32_t>(1.0f)) == inside;
    }
  }

  void Divide(const Model& model, std::array<float, kLanes> denominators) {
    for (int l = 0; l < kLanes; ++l) {
      meaningful_[l] &= IsFinite(denominators[l]);
      meaningful_[l] &= denominators[l] > model.min_denominator;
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
REACHMON_FRAMELESS void FindValues(const Model& model, const float* z,
                                   uint32_t steps_left,
                                   Values<Math::kLanes>& values) {
  if (model.link == Link::kProduct)
    return Math::JoinRisks(model, z, steps_left, values);
  values.value =
      Math::SumFeatures(model, z, model.Coefficients(steps_left - 1));
  for (float& value : values.value) value += Intercept(model, steps_left);
}

// For at least one step left. All that leads to a kernel is inlined, since the
// stack has no room for a frame between the kernel and a Scratch.
template <typename Math>
REACHMON_FRAMELESS void ScoreCoordinates(const Model& model, float* z,
                                         uint32_t steps_left,
                                         Scores<Math::kLanes>& scores) {
  const Scorer<Math> scorer(model, z);
  FindValues<Math>(model, z, steps_left, scores.values());
  for (int l = 0; l < Math::kLanes; ++l)
    scores.Set(l, scorer.Finish(l, scores.values()));
}

inline const float* Candidate(const Model& model, uint32_t index) {
  return model.At<float>(model.candidates) + size_t{index} * model.inputs;
}

// The score under the model's own policy, for at least one step left.
template <typename Math, typename Scalar>
REACHMON_FRAMELESS void ScoreState(const Model& model, const Scalar* x,
                                   uint32_t steps_left, float* z,
                                   Scores<Math::kLanes>& best) {
  constexpr int kLanes = Math::kLanes;
  EncodeState<kLanes>(model, x, z);
  if (model.law_count != 0)
    EncodeLaw<kLanes>(model, x, model.horizon - steps_left, z);
  uint32_t index = 0;
  do {
    if (model.candidate_count != 0)
      EncodeInput<kLanes>(model, Candidate(model, index), z);
    Scores<kLanes> scores;
    ScoreCoordinates<Math>(model, z, steps_left, scores);
    for (int l = 0; l < kLanes; ++l) {
      const Score score = scores[l];
      const Score before = best[l];
      const bool beats = score.Beats(before);
      best.Set(l, {beats ? score.value : before.value,
                   before.supported | score.supported,
                   beats ? score.margin : before.margin});
    }
  } while (++index < model.candidate_count);
}

// What is known of a query without its score.
struct Known {
  Status by_sets;
  // Whether it asks about the model's own policy, at the certified steps.
  bool certified = false;
};

inline Estimate Conclude(const Model& model, Known known, const Score& score) {
  const Status status = known.by_sets;
  const float linked = ApplyLink(model.link, score.value);
  const float lower =
      model.link == Link::kProduct
          ? LowerBound(score.value, score.margin, ProductOf(model).least_risk)
          : 0;
  const bool learned = status == Status::kOk;
  const bool valued = learned & (score.value != kNoValue);
  const float decided = status == Status::kReached ? 1 : 0;
  Estimate estimate = {
      valued ? linked : decided,
      (learned & !score.supported) ? Status::kOutOfSupport : status,
      /*accepted=*/false, (learned & score.supported) ? lower : decided};
  estimate.accepted = known.certified && estimate.AtLeast(model.threshold);
  return estimate;
}

// The whole of Evaluate().
template <typename Math, typename Scalar>
REACHMON_FRAMELESS Estimate EvaluateState(const Model& model,
                                          const Query<Scalar>& query) {
  const Status status = Check(model, query);
  if (status != Status::kOk) return {0, status};
  const uint32_t steps_left = StepsLeft(model, query.steps_left);

  Status by_sets[1];
  Classify<1>(model, query.state.data(), steps_left, by_sets);
  Scores<1> score;
  if (by_sets[0] == Status::kOk) {
    Scratch scratch;
    ScoreState<Math>(model, query.state.data(), steps_left,
                     scratch.For(model, query.workspace), score);
  }
  return Conclude(model, {by_sets[0], steps_left == model.certified_steps},
                  score[0]);
}

// Evaluates the rows of a batch from `first` on, one by one.
template <typename Scalar>
void EvaluateRows(const Model& model, const Query<Scalar>& rows, size_t first,
                  absl::Span<Estimate> estimates) {
  Query<Scalar> row = rows;
  for (size_t i = first; i < estimates.size(); ++i) {
    row.state = {rows.state.data() + i * model.states, model.states};
    estimates.data()[i] = Evaluate(model, row);
  }
}

}  // namespace reachmon::internal
