// The kernels of ../kernels.cc for a processor with vectors. A register holds
// several features, risks or components of one state.
#include "../kernels.h"

#include <utility>

#include "../fold.h"
#include "../heads.h"
#include "reachmon/internal/projection.h"
#include "vectors.h"

namespace reachmon::internal {
namespace {

// Adds together the groups of lanes.
Float4 SumGroups(const Float4& value) { return value; }
[[maybe_unused]] Float4 SumGroups(const Float8& value) {
  return Float4{value[0], value[1], value[2], value[3]} +
         Float4{value[4], value[5], value[6], value[7]};
}
[[maybe_unused]] Float4 SumGroups(const Float16& value) {
  Float8 halves[2];
  std::memcpy(halves, &value, sizeof value);
  return SumGroups(halves[0] + halves[1]);
}

template <typename Value>
float SumLanes(const Value& value) {
  const Float4 group = SumGroups(value);
  return (group[0] + group[2]) + (group[1] + group[3]);
}

// The features of the next block, over kSineScale.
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

// `sum` plus the next `count` groups of weights, each times its number of z.
Float4 AddProducts(Float4 sum, const float*& weights, const float* z,
                   size_t count) {
  for (size_t j = 0; j < count; ++j, weights += kGroup) {
    sum += LoadVector<Float4>(weights) * z[j];
  }
  return sum;
}

struct Risks {
  Float4 scores;
  Float4 tails;
};

// The next group of a head.
Risks TakeRisks(const float*& head, const float* z, size_t coordinates,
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

}  // namespace

std::array<uint32_t, 1> Kernels::NearestComponent(const Model& model,
                                                  const float* z) {
  return WithWidestVectors([&model, z](auto /*width*/) {
    const size_t size = model.coordinates;
    const auto* factor = model.At<float>(model.components);
    uint32_t nearest = UINT32_MAX;
    for (uint32_t left = model.component_groups; left != 0; --left) {
      Float4 norm = {};
      for (size_t i = 0; i < size; ++i) {
        const auto shift = LoadVector<Float4>(factor);
        factor += kGroup;
        const Float4 row = AddProducts(shift, factor, z + i, size - i);
        norm += row * row;
      }
      const auto bits = BitCast<Operations<Float4>::Bits>(norm);
      for (uint32_t c = 0; c < kGroup; ++c)
        nearest = std::min(nearest, +bits[c]);
    }
    return std::array{nearest};
  });
}

std::array<float, 1> Kernels::SumFeatures(const Model& model, const float* z,
                                          const float* coefficients) {
  return WithWidestVectors([&model, z, coefficients](auto width) {
    const float* weights = model.weights();
    Vector<width> total = {};
    for (uint32_t first = 0; first < model.features; first += kBlock) {
      total += FeatureBlock<width>(weights, z, model.coordinates)
                   .Dot(coefficients + first);
    }
    return std::array{kSineScale * SumLanes(total)};
  });
}

void Kernels::SumRisks(const Model& model, const float* z, float* sums) {
  WithWidestVectors([&model, z, sums](auto width) {
    using Value = Vector<width>;
    constexpr int kRegisters = kBlock * kGroup / width;
    const float* weights = model.weights();
    const auto* coefficients = model.At<float>(model.coefficients);
    const Model head = model;  // A copy cannot alias the sums.
    for (uint32_t first = 0; first < head.features; first += kBlock) {
      Value features[kRegisters];
      FeatureBlock<width>(weights, z, head.coordinates).Spread(features);
      for (size_t k = 0; k < head.risks; k += kGroup) {
        Value products = LoadVector<Value>(coefficients) * features[0];
        for (int r = 1; r < kRegisters; ++r) {
          products += LoadVector<Value>(coefficients + r * width) * features[r];
        }
        coefficients += kBlock * kGroup;
        Float4 sum = SumGroups(products);
        if (first != 0) sum += LoadVector<Float4>(sums + k);
        StoreVector(sum, sums + k);
      }
    }
  });
}

std::array<float, 1> Kernels::JoinRisks(const Model& model, const float* z,
                                        const float* sums,
                                        uint32_t steps_left) {
  return WithWidestVectors([&model, z, sums, steps_left](auto /*width*/) {
    Heads heads = FindHeads(model, steps_left);
    FailureOdds<Float4> lanes;
    for (size_t k = 0; k < model.risks; k += kGroup) {
      const auto group = LoadVector<Float4>(sums + k);
      Risks risks = TakeRisks(heads.at, z, model.coordinates, group);
      if (heads.before != nullptr) {
        Risks before = TakeRisks(heads.before, z, model.coordinates, group);
        risks.scores += heads.share * (before.scores - risks.scores);
        risks.tails += heads.share * (before.tails - risks.tails);
      }
      lanes.Add(risks.scores, risks.tails);
    }
    const auto pair = [&lanes](int l) {
      FailureOdds<float> both = {lanes.odds[l], lanes.deficit[l]};
      both.Join({lanes.odds[l + 2], lanes.deficit[l + 2]});
      return both;
    };
    FailureOdds<float> failure = pair(0);
    failure.Join(pair(1));
    return std::array{RankOf(failure)};
  });
}

void Kernels::SumFeaturesOfRows(const Model& model, const float* z,
                                absl::Span<Estimate> sums) {
  WithWidestVectors([&model, z, sums](auto width) {
    const float* weights = model.weights();
    for (Estimate& sum : sums) sum.probability = 0;
    for (uint32_t first = 0; first < model.features; first += kBlock) {
      FeatureBlock<width> block(weights, z, model.coordinates);
      for (uint32_t row = 0; row < sums.size(); ++row) {
        sums[row].probability +=
            kSineScale * SumLanes(block.Dot(model.Coefficients(row) + first));
      }
    }
  });
}

template <typename Scalar>
void Project(const Scalar* state, const float* origin, size_t size,
             uint64_t seed, uint32_t coordinates, float* z) {
  WithWidestVectors(
      [=](auto /*width*/) { Fold(state, origin, size, seed, coordinates, z); });
}

template void Project(const float*, const float*, size_t, uint64_t, uint32_t,
                      float*);
template void Project(const double*, const float*, size_t, uint64_t, uint32_t,
                      float*);

}  // namespace reachmon::internal
