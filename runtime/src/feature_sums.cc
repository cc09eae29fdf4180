#include "feature_sums.h"

#include <Eigen/Core>
#include <cstring>

#include "dispatch.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {
namespace {

// One register of floats: a fixed-size Eigen array.
template <int kWidth, typename = void>
struct Lanes {
  using Value = Eigen::Array<float, kWidth, 1>;

  static Value Load(const float* from) { return Value::Map(from); }
  static void Store(const Value& value, float* to) { Value::Map(to) = value; }
  static Value Splat(float value) { return Value::Constant(value); }
  static Value Abs(const Value& value) { return value.abs(); }
  static float Sum(const Value& value) { return value.sum(); }
};

// Eigen fixes its instruction set at compile time, so the wider registers that
// are found at run time use the compiler's own vectors.
template <int kWidth>
struct Lanes<kWidth, std::enable_if_t<(kWidth > kBaseWidth)>> {
  // NOLINTBEGIN(modernize-use-using): GCC drops the attribute from an alias.
  typedef float Value __attribute__((vector_size(4 * kWidth)));
  typedef int32_t Bits __attribute__((vector_size(4 * kWidth)));
  // NOLINTEND(modernize-use-using)

  static Value Load(const float* from) {
    Value value;
    std::memcpy(&value, from, sizeof value);
    return value;
  }
  static void Store(const Value& value, float* to) {
    std::memcpy(to, &value, sizeof value);
  }
  static Value Splat(float value) { return value - Value{}; }
  static Value Abs(const Value& value) {
    return reinterpret_cast<Value>(reinterpret_cast<Bits>(value) & INT32_MAX);
  }
  static float Sum(const Value& value) {
    using Half = Lanes<kWidth / 2>;
    const auto* halves = reinterpret_cast<const float*>(&value);
    return Half::Sum(Half::Load(halves) + Half::Load(halves + kWidth / 2));
  }
};

// A register holds several features of one state.
template <int kWidth>
struct AcrossFeatures : Lanes<kWidth> {
  static constexpr int kRegisters = kBlock / kWidth;

  static auto Weight(const float* row, int k) {
    return Lanes<kWidth>::Load(row + k * kWidth);
  }
  static auto Coordinate(const float* z, size_t j) {
    return Lanes<kWidth>::Splat(z[j]);
  }
};

// A register holds one feature of several states.
template <int kWidth>
struct AcrossStates : Lanes<kWidth> {
  // Half of the registers that the processor has.
  static constexpr int kRegisters = kWidth == 16 ? 16 : 8;

  static auto Weight(const float* row, int k) {
    return Lanes<kWidth>::Splat(row[k]);
  }
  static auto Coordinate(const float* z, size_t j) {
    return Lanes<kWidth>::Load(z + j * kTile);
  }
};

// Calls use(k, f / kSineScale) for each register k of features in a block. The
// phases stay in registers, so the loop over z costs next to nothing although
// its length is known only once the model is loaded.
template <typename Form, typename Use>
void ForEachFeature(const float* block, const float* z, size_t coordinates,
                    const Use& use) {
  using Value = typename Form::Value;
  Value turns[Form::kRegisters];
#pragma GCC unroll 16
  for (int k = 0; k < Form::kRegisters; ++k) turns[k] = Form::Weight(block, k);
  size_t j = 0;
  do {
    block += kBlock;
    const Value coordinate = Form::Coordinate(z, j);
#pragma GCC unroll 16
    for (int k = 0; k < Form::kRegisters; ++k) {
      turns[k] += Form::Weight(block, k) * coordinate;
    }
  } while (++j != coordinates);
#pragma GCC unroll 16
  for (int k = 0; k < Form::kRegisters; ++k) {
    use(k, MonicSine<Value>(0.25f - Form::Abs(Wrap<float>(turns[k]))));
  }
}

// Sums block by block, which keeps rounding small over 15,000 features.
template <typename Form>
typename Form::Value SumBlock(const float* block, const float* z,
                              size_t coordinates, const float* coefficients) {
  using Value = typename Form::Value;
  Value sum = Form::Splat(0);
  ForEachFeature<Form>(block, z, coordinates, [&](int k, const Value& feature) {
    const Value weight = Form::Weight(coefficients, k);
    sum = k == 0 ? Value(weight * feature) : Value(sum + weight * feature);
  });
  return sum;
}

size_t BlockFloats(const Model& model) {
  return (size_t{model.coordinates} + 1) * kBlock;
}

}  // namespace

float SumFeatures(const Model& model, const float* z,
                  const float* coefficients) {
  return WithWidestVectors([&model, z, coefficients](auto width) {
    using Form = AcrossFeatures<width>;
    typename Form::Value sum = Form::Splat(0);
    for (size_t b = 0; b < model.blocks; ++b) {
      sum += SumBlock<Form>(model.weights() + b * BlockFloats(model), z,
                            model.coordinates, coefficients + b * kBlock);
    }
    return kSineScale * Form::Sum(sum);
  });
}

void SumFeaturesOfTile(const Model& model, const float* z,
                       const float* coefficients, float* sums) {
  WithWidestVectors([&model, z, coefficients, sums](auto width) {
    using Form = AcrossStates<width>;
    for (int lane = 0; lane < kTile; lane += width) {
      typename Form::Value sum = Form::Splat(0);
      for (size_t b = 0; b < model.blocks; ++b) {
        for (size_t k = 0; k < kBlock; k += Form::kRegisters) {
          sum += SumBlock<Form>(model.weights() + b * BlockFloats(model) + k,
                                z + lane, model.coordinates,
                                coefficients + b * kBlock + k);
        }
      }
      Form::Store(kSineScale * sum, sums + lane);
    }
  });
}

void SumFeaturesOfRows(const Model& model, const float* z,
                       absl::Span<Estimate> sums) {
  WithWidestVectors([&model, z, sums](auto width) {
    using Form = AcrossFeatures<width>;
    using Value = typename Form::Value;
    for (Estimate& sum : sums) sum.probability = 0;
    for (size_t b = 0; b < model.blocks; ++b) {
      Value features[Form::kRegisters];
      ForEachFeature<Form>(
          model.weights() + b * BlockFloats(model), z, model.coordinates,
          [&](int k, const Value& feature) { features[k] = feature; });
      for (uint32_t row = 0; row < sums.size(); ++row) {
        const float* coefficients = model.Coefficients(row) + b * kBlock;
        Value sum = Form::Splat(0);
#pragma GCC unroll 16
        for (int k = 0; k < Form::kRegisters; ++k) {
          sum += Form::Weight(coefficients, k) * features[k];
        }
        sums[row].probability += kSineScale * Form::Sum(sum);
      }
    }
  });
}

}  // namespace reachmon::internal
