// The kernels of ../kernels.h for a processor with vectors. A register holds
// several features, risks or components of one state.
#pragma once

#include <algorithm>
#include <utility>

#include "../../src/kernels.h"
#include "vectors.h"

namespace reachmon::internal {

// Adds together the groups of lanes.
inline Float4 SumGroups(const Float4& value) { return value; }
inline Float4 SumGroups(const Float8& value) {
  return Float4{value[0], value[1], value[2], value[3]} +
         Float4{value[4], value[5], value[6], value[7]};
}
inline Float4 SumGroups(const Float16& value) {
  Float8 halves[2];
  std::memcpy(halves, &value, sizeof value);
  return SumGroups(halves[0] + halves[1]);
}

template <typename Value>
float SumLanes(const Value& value) {
  const Float4 group = SumGroups(value);
  return (group[0] + group[2]) + (group[1] + group[3]);
}

// The features of the next block, over CORE_WAVE_SCALE.
template <int kWidth>
class FeatureBlock {
 public:
  using Value = Vector<kWidth>;

  FeatureBlock(const float*& weights, const float* z, size_t coordinates) {
    for (int r = 0; r < kRegisters; ++r) {
      values_[r] = LoadVector<Value>(weights + r * kWidth);
    }
    weights += kBlock;
    for (size_t j = 0; j < coordinates; ++j, weights += kBlock) {
      for (int r = 0; r < kRegisters; ++r) {
        values_[r] +=
            LoadVector<Value>(weights + r * kWidth) * Splat<Value>(z[j]);
      }
    }
    for (Value& value : values_) value = Feature(value);
  }

  // Summing a block apart keeps rounding small over 15,000 features.
  Value Dot(const float* coefficients) const {
    Value sum = LoadVector<Value>(coefficients) * values_[0];
    for (int r = 1; r < kRegisters; ++r) {
      sum += LoadVector<Value>(coefficients + r * kWidth) * values_[r];
    }
    return sum;
  }

  // Repeats each feature for a group of risks, as their coefficients lie.
  void Spread(Value (&spread)[kBlock * kGroup / kWidth]) const {
    constexpr auto kLanes = std::make_index_sequence<kWidth>();
    for (int r = 0; r < kRegisters; ++r) {
      spread[r * kGroup] = Quarter<0>(values_[r], kLanes);
      spread[r * kGroup + 1] = Quarter<1>(values_[r], kLanes);
      spread[r * kGroup + 2] = Quarter<2>(values_[r], kLanes);
      spread[r * kGroup + 3] = Quarter<3>(values_[r], kLanes);
    }
  }

 private:
  static constexpr int kRegisters = kBlock / kWidth;

  template <int kQuarter, size_t... kLane>
  static Value Quarter(const Value& value,
                       std::index_sequence<kLane...> /*lanes*/) {
    return Value{value[(kQuarter * kWidth + kLane) / kGroup]...};
  }

  Value values_[kRegisters];
};

template <int kWidth>
class SingleKernels : public Kernels {
 public:
  static void NearestEllipsoid(const Model* model, size_t first, size_t groups,
                               const float* z, uint32_t* nearest) {
    const auto* factor = Ellipsoids(model, first);
    const size_t size = model->coordinates;
    uint32_t least = UINT32_MAX;
    for (size_t left = groups; left != 0; --left) {
      Float4 norm = {};
      for (size_t i = 0; i < size; ++i) {
        const auto shift = LoadVector<Float4>(factor);
        factor += kGroup;
        const Float4 row = AddProducts(shift, factor, z + i, size - i);
        norm += row * row;
      }
      const auto bits = Curves<Float4>::BitsOf(norm);
      for (uint32_t c = 0; c < kGroup; ++c) least = std::min(least, +bits[c]);
    }
    *nearest = least;
  }

  static void SumFeatures(const Model* model, const float* z, size_t row,
                          float* score) {
    const float* coefficients = Coefficients(model, row);
    const float* weights = FeatureBlocks(model);
    Value total = {};
    for (uint32_t first = 0; first < model->features; first += kBlock) {
      total += FeatureBlock<kWidth>(weights, z, model->coordinates)
                   .Dot(coefficients + first);
    }
    *score = CORE_WAVE_SCALE * SumLanes(total) + Intercept(model, row);
  }

  static void SumRisks(const Model* model, const float* z, float* sums) {
    constexpr int kRegisters = kBlock * kGroup / kWidth;
    const float* weights = FeatureBlocks(model);
    const auto* coefficients = Coefficients(model);
    for (uint32_t first = 0; first < model->features; first += kBlock) {
      Value features[kRegisters];
      FeatureBlock<kWidth>(weights, z, model->coordinates).Spread(features);
      for (size_t k = 0; k < model->risks; k += kGroup) {
        // Two sums halve the wait for each other's results.
        Value products[2] = {
            LoadVector<Value>(coefficients) * features[0],
            LoadVector<Value>(coefficients + kWidth) * features[1]};
        for (int r = 2; r < kRegisters; ++r) {
          products[r % 2] +=
              LoadVector<Value>(coefficients + r * kWidth) * features[r];
        }
        coefficients += kBlock * kGroup;
        Float4 sum = SumGroups(products[0] + products[1]);
        if (first != 0) sum += LoadVector<Float4>(sums + k);
        StoreVector(sum, sums + k);
      }
    }
  }

  static void JoinRisks(const Model* model, const float* z, size_t left,
                        float* rank, float* margin) {
    const float* sums = z + model->coordinates;
    HeadRows heads(model, left);
    Curves<Float4>::Failure lanes = {};
    for (size_t k = 0; k < model->risks; k += kGroup) {
      const auto group = LoadVector<Float4>(sums + k);
      Risks risks = TakeRisks(heads.at, z, model->coordinates, group);
      if (heads.before != nullptr) {
        Risks before = TakeRisks(heads.before, z, model->coordinates, group);
        risks.scores += heads.share * (before.scores - risks.scores);
        risks.tails += heads.share * (before.tails - risks.tails);
      }
      if (k == 0 && HasMargin(model)) {
        *margin = risks.scores[0];
        risks.scores[0] = CORE_CERTAIN_LOGIT;
      }
      Curves<Float4>::AddRisk(risks.scores, risks.tails, &lanes);
    }
    const auto pair = [&lanes](int l) {
      Failure both = {lanes.odds[l], lanes.deficit[l]};
      JoinFailure(lanes.odds[l + 2], lanes.deficit[l + 2], &both);
      return both;
    };
    Failure failure = pair(0);
    const Failure other = pair(1);
    JoinFailure(other.odds, other.deficit, &failure);
    *rank = RankOf(failure.odds, failure.deficit);
  }

  static void ScoreRisks(const Model* model, float* z) {
    const auto* head = TableAt<float>(model, model->heads);
    float* sums = z + model->coordinates;
    for (size_t k = 0; k < model->risks; k += kGroup) {
      const Float4 scores =
          TakeRisks(head, z, model->coordinates, LoadVector<Float4>(sums + k))
              .scores;
      std::memcpy(sums + k, &scores, sizeof scores);
    }
  }

  static void SumFeaturesOfRows(const Model* model, const float* z,
                                absl::Span<Estimate> sums) {
    const float* weights = FeatureBlocks(model);
    for (size_t row = 0; row < sums.size(); ++row)
      sums[row].probability = Intercept(model, row);
    for (uint32_t first = 0; first < model->features; first += kBlock) {
      FeatureBlock<kWidth> block(weights, z, model->coordinates);
      for (uint32_t row = 0; row < sums.size(); ++row) {
        sums[row].probability +=
            CORE_WAVE_SCALE *
            SumLanes(block.Dot(Coefficients(model, row) + first));
      }
    }
  }

 private:
  using Value = Vector<kWidth>;

  struct Risks {
    Float4 scores;
    Float4 tails;
  };

  // `sum` plus the next `count` groups of weights, each times its number of z.
  static Float4 AddProducts(Float4 sum, const float*& weights, const float* z,
                            size_t count) {
    for (size_t j = 0; j < count; ++j, weights += kGroup) {
      sum += LoadVector<Float4>(weights) * z[j];
    }
    return sum;
  }

  // The next group of a head.
  static Risks TakeRisks(const float*& head, const float* z, size_t coordinates,
                         const Float4& sums) {
    const float* rows = head;
    const auto row = [rows](HeadRow index) {
      return LoadVector<Float4>(rows + index * kGroup);
    };
    head += kFirstSlopeRow * kGroup;
    return {AddProducts(row(kInterceptRow), head, z, coordinates) +
                row(kGainRow) * sums,
            row(kTailRow)};
  }
};

}  // namespace reachmon::internal
