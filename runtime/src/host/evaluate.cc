// One state, or a tile of them at a time, for a processor with vectors.
#include "../../kernels/host/single.h"
#include "../../kernels/host/tile.h"
#include "../queries.h"

namespace reachmon::internal {
namespace {

// A tile of this many takes 40 KiB of stack.
constexpr uint32_t kTileCoordinates = 64;
constexpr uint32_t kTileRisks = 128;

// Evaluates kTile states, one in each lane.
template <int kWidth, typename Real>
void EvaluateTile(const Model& model, const Real* rows, size_t left,
                  Estimate* estimates) {
  alignas(kCacheLine) Real x[kTileCoordinates * kTile];
  alignas(kCacheLine) float z[(kTileCoordinates + kTileRisks) * kTile];
  const size_t states = model.states;
  for (size_t i = 0; i < states; ++i) {
#pragma GCC unroll 32
    for (size_t l = 0; l < kTile; ++l) x[i * kTile + l] = rows[l * states + i];
  }
  Core<Real, TileKernels<kWidth>>::Answer(&model, x, left, z, estimates);
}

}  // namespace

template <typename Real>
Estimate Evaluate(const Model& model, const Query<Real>& query) {
  return WithWidestVectors([&model, &query](auto width) {
    return EvaluateOne<SingleKernels<width>>(model, query);
  });
}

template <typename Real>
Status EvaluateBatch(const Model& model, const Query<Real>& rows,
                     absl::Span<Estimate> estimates) {
  return EvaluateRows(model, rows, estimates, [&](size_t left) {
    size_t done = 0;
    if (model.coordinates > kTileCoordinates || model.risks > kTileRisks ||
        model.projected) {
      return done;
    }
    WithWidestVectors([&](auto width) {
      for (; estimates.size() - done >= kTile; done += kTile) {
        EvaluateTile<width>(model, rows.state.data() + done * model.states,
                            left, estimates.data() + done);
      }
    });
    return done;
  });
}

template Estimate Evaluate(const Model&, const Query<float>&);
template Estimate Evaluate(const Model&, const Query<double>&);
template Status EvaluateBatch(const Model&, const Query<float>&,
                              absl::Span<Estimate>);
template Status EvaluateBatch(const Model&, const Query<double>&,
                              absl::Span<Estimate>);

}  // namespace reachmon::internal
