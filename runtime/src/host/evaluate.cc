// One state, or a tile of them at a time, for a processor with vectors.
#include "../pipeline.h"
#include "dispatch.h"
#include "single.h"
#include "tile.h"

namespace reachmon::internal {
namespace {

// A tile of this many takes 40 KiB of stack.
constexpr uint32_t kTileCoordinates = 64;
constexpr uint32_t kTileRisks = 128;

// Conclude() for each lane. GCC vectorises this only with the
// link fixed, and with whole words in place of an Estimate.
void ConcludeTile(const Model& model, uint32_t steps_left,
                  const Status (&by_sets)[kTile], const Scores<kTile>& scores,
                  absl::Span<Estimate> estimates) {
  float linked[kTile];
  const auto apply = [&](Link link) {
    for (int l = 0; l < kTile; ++l)
      linked[l] = ApplyLink(link, scores[l].value);
  };
  float lower[kTile] = {};
  if (model.link == Link::kProduct) {
    apply(Link::kProduct);
    const float least_risk = ProductOf(model).least_risk;
    for (int l = 0; l < kTile; ++l)
      lower[l] = LowerBound(scores[l].value, scores[l].margin, least_risk);
  } else if (model.link == Link::kLogistic) {
    apply(Link::kLogistic);
  } else {
    apply(Link::kClamped);
  }

  static_assert(sizeof(Estimate) == 12 && offsetof(Estimate, status) == 4 &&
                offsetof(Estimate, accepted) == 5 &&
                offsetof(Estimate, lower) == 8);
  const uint32_t certified = steps_left == model.certified_steps;
  const float threshold = model.threshold;
  uint32_t words[3 * kTile];
  for (int l = 0; l < kTile; ++l) {
    const Score score = scores[l];
    const uint32_t learned = by_sets[l] == Status::kOk;
    const uint32_t reached = by_sets[l] == Status::kReached;
    const uint32_t known = learned & (score.value != kNoValue);
    const uint32_t bits = (-known & BitCast<uint32_t>(linked[l])) |
                          (-reached & BitCast<uint32_t>(1.0f));
    const uint32_t trusted = reached | (learned & score.supported);
    const uint32_t accepted =
        certified & trusted & (BitCast<float>(bits) >= threshold);
    const Status status =
        learned > trusted ? Status::kOutOfSupport : by_sets[l];
    words[3 * l] = bits;
    words[3 * l + 1] = static_cast<uint32_t>(status) | accepted << 8;
    words[3 * l + 2] =
        (-(learned & score.supported) & BitCast<uint32_t>(lower[l])) |
        (-reached & BitCast<uint32_t>(1.0f));
  }
  std::memcpy(static_cast<void*>(estimates.data()), words, sizeof words);
}

// Evaluates kTile states, one in each lane.
template <int kWidth, typename Scalar>
void EvaluateTile(const Model& model, const Scalar* rows, uint32_t steps_left,
                  absl::Span<Estimate> estimates) {
  alignas(kCacheLine) Scalar x[kTileCoordinates * kTile];
  alignas(kCacheLine) float z[(kTileCoordinates + kTileRisks) * kTile];
  const size_t states = model.states;
  for (size_t i = 0; i < states; ++i) {
#pragma GCC unroll 32
    for (size_t l = 0; l < kTile; ++l) x[i * kTile + l] = rows[l * states + i];
  }
  Status by_sets[kTile];
  Classify<kTile>(model, x, steps_left, by_sets);
  Scores<kTile> scores;
  if (steps_left != 0)
    ScoreState<TileKernels<kWidth>>(model, x, steps_left, z, scores);
  ConcludeTile(model, steps_left, by_sets, scores, estimates);
}

}  // namespace

template <typename Scalar>
Estimate Evaluate(const Model& model, const Query<Scalar>& query) {
  return WithWidestVectors([&model, &query](auto width) {
    return EvaluateState<SingleKernels<width>>(model, query);
  });
}

template <typename Scalar>
Status EvaluateBatch(const Model& model, const Query<Scalar>& rows,
                     absl::Span<Estimate> estimates) {
  const Status status = CheckBatch(model, rows, estimates.size());
  if (status != Status::kOk) return Refuse(status, estimates);
  size_t done = 0;
  if (model.coordinates <= kTileCoordinates && model.risks <= kTileRisks &&
      model.projected == 0) {
    WithWidestVectors([&](auto width) {
      for (; estimates.size() - done >= kTile; done += kTile) {
        EvaluateTile<width>(model, rows.state.data() + done * model.states,
                            StepsLeft(model, rows.steps_left),
                            {estimates.data() + done, kTile});
      }
    });
  }
  EvaluateRows(model, rows, done, estimates);
  return status;
}

template Estimate Evaluate(const Model&, const Query<float>&);
template Estimate Evaluate(const Model&, const Query<double>&);
template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
