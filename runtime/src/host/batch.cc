// A batch for a processor with vectors, a tile of states at a time.
#include "../pipeline.h"
#include "dispatch.h"
#include "tile.h"

namespace reachmon::internal {
namespace {

// A tile of this many takes 40 KiB of stack.
constexpr uint32_t kTileCoordinates = 64;
constexpr uint32_t kTileRisks = 128;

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
  Score scores[kTile];
  if (steps_left != 0)
    ScoreState<TileKernels<kWidth>>(model, x, steps_left, z, scores);
  const Model head = model;  // A copy cannot alias the estimates.
  // A loop of its own vectorises.
  float linked[kTile];
  for (int l = 0; l < kTile; ++l)
    linked[l] = ApplyLink(head.link, scores[l].value);
  for (int l = 0; l < kTile; ++l) {
    estimates[l] =
        Certified(head, steps_left, Join(by_sets[l], scores[l], linked[l]));
  }
}

}  // namespace

template <typename Scalar>
Status EvaluateBatch(const Model& model, const Query<Scalar>& rows,
                     absl::Span<Estimate> estimates) {
  const Status status = Check(model, rows, estimates.size());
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

template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
