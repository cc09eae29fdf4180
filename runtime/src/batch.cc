#include "dispatch.h"
#include "pipeline.h"

namespace reachmon::internal {
namespace {

// A tile of this many takes 24 KiB of stack.
constexpr uint32_t kTileCoordinates = 64;

// Evaluates kTile states, one in each lane.
template <typename Scalar>
void EvaluateTile(const Model& model, const Scalar* rows, uint32_t steps_left,
                  absl::Span<Estimate> estimates) {
  alignas(kCacheLine) Scalar x[kTileCoordinates * kTile];
  alignas(kCacheLine) float z[kTileCoordinates * kTile];
  const size_t states = model.states;
  for (size_t i = 0; i < states; ++i) {
#pragma GCC unroll 32
    for (size_t l = 0; l < kTile; ++l) x[i * kTile + l] = rows[l * states + i];
  }
  Status verdicts[kTile];
  Classify<kTile>(model, x, steps_left, verdicts);
  Score scores[kTile];
  if (steps_left != 0) ScoreState<kTile>(model, x, steps_left, z, scores);
  const Model head = model;  // A copy cannot alias the estimates.
  // A loop of its own vectorises.
  float linked[kTile];
  for (int l = 0; l < kTile; ++l)
    linked[l] = ApplyLink(head.link, scores[l].value);
  for (int l = 0; l < kTile; ++l) {
    estimates[l] =
        Certified(head, steps_left, Join(verdicts[l], scores[l], linked[l]));
  }
}

}  // namespace

template <typename Scalar>
Status EvaluateBatch(const Model& model, const Query<Scalar>& rows,
                     absl::Span<Estimate> estimates) {
  const Status status = Check(model, rows, estimates.size());
  if (status != Status::kOk) return Refuse(status, estimates);
  const auto row = [&](size_t index) {
    return rows.state.data() + index * model.states;
  };

  size_t done = 0;
  // Without vectors a tile would only cost stack.
  if constexpr (kBaseWidth > 1) {
    if (model.coordinates <= kTileCoordinates && model.projected == 0) {
      WithWidestVectors([&](auto /*width*/) {
        for (; estimates.size() - done >= kTile; done += kTile) {
          EvaluateTile(model, row(done), StepsLeft(model, rows.steps_left),
                       {estimates.data() + done, kTile});
        }
      });
    }
  }
  for (; done < estimates.size(); ++done) {
    estimates[done] = Evaluate<Scalar>(
        model, {{row(done), model.states}, rows.steps_left, rows.workspace});
  }
  return status;
}

template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
