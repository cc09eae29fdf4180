// The kernels of ../kernels.h for a tile of states, with a state in each lane.
// Number j of state l is at [j * kTile + l].
#pragma once

#include <algorithm>

#include "../../src/kernels.h"
#include "vectors.h"

namespace reachmon::internal {

inline constexpr int kTile = 32;

// A group of sums for two registers of states. Eight independent sums keep the
// multipliers busy, and each weight that is loaded serves two of them.
template <int kWidth>
struct Panel {
  using Value = Vector<kWidth>;
  static constexpr int kStates = 2 * kWidth;

  // Calls body(sum, row, offset of its first state).
  template <typename Body>
  void ForEach(const Body& body) {
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) body(sums[i], i / 2, i % 2 * kWidth);
  }

  void Start(const float* constants) {
    ForEach([&](Value& sum, int row, int /*state*/) {
      sum = Splat<Value>(constants[row]);
    });
  }

  // Adds weights[j * kStride + row] inputs[j], for each j below `count`.
  template <int kStride>
  void AddProducts(const float* weights, const float* inputs, size_t count) {
    for (; count != 0; --count, weights += kStride, inputs += kTile) {
      auto low = LoadVector<Value>(inputs);
      auto high = LoadVector<Value>(inputs + kWidth);
      Hold(low);
      Hold(high);
      ForEach([&](Value& sum, int row, int state) {
        sum += Splat<Value>(weights[row]) * (state == 0 ? low : high);
      });
    }
  }

  Value sums[2 * kGroup];
};

template <int kWidth>
class TileKernels : public Kernels {
 public:
  static constexpr size_t kLanes = kTile;

  static void NearestEllipsoid(const Model* model, size_t first, size_t groups,
                               const float* z, uint32_t* nearest) {
    const auto* factor = Ellipsoids(model, first);
    const size_t size = model->coordinates;
    std::fill_n(nearest, kTile, UINT32_MAX);
    for (size_t left = groups; left != 0; --left) {
      alignas(kCacheLine) float norms[kGroup * kTile];
      for (int l = 0; l < kTile; l += Sums::kStates) {
        FindNorms(factor, z + l, size, norms + l);
      }
      factor += EllipsoidGroupFloats(size);
      for (uint32_t c = 0; c < kGroup; ++c) {
        for (int l = 0; l < kTile; ++l) {
          nearest[l] = std::min(nearest[l], BitsOf(norms[c * kTile + l]));
        }
      }
    }
  }

  static void SumFeatures(const Model* model, const float* z, size_t row,
                          float* sums) {
    const float* coefficients = Coefficients(model, row);
    for (int l = 0; l < kTile; l += Sums::kStates) {
      Value total[2] = {};
      for (uint32_t first = 0; first < model->features; first += kBlock) {
        // Summing a block apart keeps rounding small over 15,000 features.
        Value block[2] = {};
        ForEachFeature(model, first, z + l,
                       [&](const Value& feature, int i, int state) {
                         block[state / kWidth] +=
                             Splat<Value>(coefficients[first + i]) * feature;
                       });
        for (int r = 0; r < 2; ++r) total[r] += block[r];
      }
      for (int r = 0; r < 2; ++r)
        StoreVector(CORE_WAVE_SCALE * total[r] + Intercept(model, row),
                    &sums[l + r * kWidth]);
    }
  }

  static void SumRisks(const Model* model, const float* z, float* sums) {
    for (int l = 0; l < kTile; l += Sums::kStates) {
      const auto* coefficients = Coefficients(model);
      for (uint32_t first = 0; first < model->features; first += kBlock) {
        alignas(kCacheLine) float features[kBlock * kTile];
        ForEachFeature(model, first, z + l,
                       [&](const Value& feature, int i, int state) {
                         StoreVector(feature, features + i * kTile + state);
                       });
        for (size_t k = 0; k < model->risks; k += kGroup) {
          float* group = sums + k * kTile + l;
          Sums panel = {};
          if (first != 0) {
            panel.ForEach([&](Value& sum, int row, int state) {
              sum = LoadVector<Value>(group + row * kTile + state);
            });
          }
          panel.template AddProducts<kGroup>(coefficients, features, kBlock);
          coefficients += kBlock * kGroup;
          panel.ForEach([&](Value& sum, int row, int state) {
            StoreVector(sum, group + row * kTile + state);
          });
        }
      }
    }
  }

  static void JoinRisks(const Model* model, const float* z, size_t left,
                        float* ranks, float* margins) {
    const float* sums = z + size_t{model->coordinates} * kTile;
    const HeadRows heads(model, left);
    alignas(kCacheLine) float odds[kTile];
    alignas(kCacheLine) float deficits[kTile];
    for (int l = 0; l < kTile; l += Sums::kStates) {
      typename Curves<Value>::Failure failure[2] = {};
      for (size_t k = 0; k < model->risks; k += kGroup) {
        const size_t offset = k / kGroup * HeadGroupFloats(model);
        const float* at = heads.at + offset;
        const float* group = sums + k * kTile + l;
        Sums scores = FindScores(at, z + l, model->coordinates, group);
        auto tails = LoadVector<Float4>(at + kTailRow * kGroup);
        if (heads.before != nullptr) {
          const float* before = heads.before + offset;
          Sums other = FindScores(before, z + l, model->coordinates, group);
          const auto share = Splat<Value>(heads.share);
          scores.ForEach([&](Value& score, int row, int state) {
            score += share * (other.sums[2 * row + state / kWidth] - score);
          });
          tails += heads.share *
                   (LoadVector<Float4>(before + kTailRow * kGroup) - tails);
        }
        if (k == 0 && HasMargin(model)) {
          for (int r = 0; r < 2; ++r) {
            StoreVector(scores.sums[r], &margins[l + r * kWidth]);
            scores.sums[r] = Splat<Value>(CORE_CERTAIN_LOGIT);
          }
        }
        scores.ForEach([&](Value& score, int row, int state) {
          Curves<Value>::AddRisk(score, Splat<Value>(tails[row]),
                                 &failure[state / kWidth]);
        });
      }
      for (int r = 0; r < 2; ++r) {
        StoreVector(failure[r].odds, odds + l + r * kWidth);
        StoreVector(failure[r].deficit, deficits + l + r * kWidth);
      }
    }
    for (int l = 0; l < kTile; ++l) ranks[l] = RankOf(odds[l], deficits[l]);
  }

 private:
  using Sums = Panel<kWidth>;
  using Value = Vector<kWidth>;

  // |U (z - center)|^2 for a group of components.
  static void FindNorms(const float* factor, const float* z, size_t size,
                        float* norms) {
    Sums total = {};
    for (size_t i = 0; i < size; ++i) {
      Sums rows;
      rows.Start(factor);
      rows.template AddProducts<kGroup>(factor + kGroup, z + i * kTile,
                                        size - i);
      factor += (1 + size - i) * kGroup;
      rows.ForEach([&](Value& sum, int row, int state) {
        total.sums[2 * row + state / kWidth] += sum * sum;
      });
    }
    total.ForEach([&](Value& sum, int row, int state) {
      StoreVector(sum, norms + row * kTile + state);
    });
  }

  // Calls use(feature over CORE_WAVE_SCALE, its index in the block, offset of
  // its first state) for the block that starts at feature `first`.
  template <typename Use>
  static void ForEachFeature(const Model* model, size_t first, const float* z,
                             const Use& use) {
    const size_t size = model->coordinates;
    const float* block = FeatureBlocks(model) + first * (1 + size);
#pragma GCC unroll 1
    for (uint32_t i = 0; i < kBlock; i += kGroup) {
      Sums turns;
      turns.Start(block + i);
      turns.template AddProducts<kBlock>(block + kBlock + i, z, size);
      turns.ForEach([&](Value& sum, int row, int state) {
        use(Feature(sum), i + row, state);
      });
    }
  }

  // For one group of a head.
  static Sums FindScores(const float* head, const float* z, size_t size,
                         const float* sums) {
    Sums scores;
    scores.Start(head + kInterceptRow * kGroup);
    scores.ForEach([&](Value& score, int row, int state) {
      score += Splat<Value>(head[kGainRow * kGroup + row]) *
               LoadVector<Value>(sums + row * kTile + state);
    });
    scores.template AddProducts<kGroup>(head + kFirstSlopeRow * kGroup, z,
                                        size);
    return scores;
  }
};

}  // namespace reachmon::internal
