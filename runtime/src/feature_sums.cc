#include "feature_sums.h"

#include <Eigen/Core>
#include <cstring>

#include "dispatch.h"
#include "load_four.h"
#include "reachmon/internal/scalar.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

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

#ifdef __x86_64__
// GCC would fill the lanes one by one, unless it sees the instruction set here.
[[gnu::target("avx2")]] void Broadcast(float value, void* to,
                                       Width<8> /*width*/) {
  _mm256_storeu_ps(static_cast<float*>(to), _mm256_set1_ps(value));
}
[[gnu::target("avx512f")]] void Broadcast(float value, void* to,
                                          Width<16> /*width*/) {
  _mm512_storeu_ps(to, _mm512_set1_ps(value));
}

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
  static Value Splat(float value) {
    Value result;
    Broadcast(value, &result, Width<kWidth>());
    return result;
  }
  static Value Abs(const Value& value) {
    return reinterpret_cast<Value>(reinterpret_cast<Bits>(value) & INT32_MAX);
  }
  static float Sum(const Value& value) {
    using Half = Lanes<kWidth / 2>;
    const auto* halves = reinterpret_cast<const float*>(&value);
    return Half::Sum(Half::Load(halves) + Half::Load(halves + kWidth / 2));
  }
};
#endif

// A register holds several features of one state. kCount registers are worked
// on together.
template <int kWidth, int kCount = kBlock / kWidth>
struct AcrossFeatures : Lanes<kWidth> {
  static constexpr int kRegisters = kCount;
  static constexpr int kFeatures = kCount * kWidth;
  static constexpr bool kScalar = kWidth == 1;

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
  static constexpr int kFeatures = kRegisters;
  static constexpr bool kScalar = false;

  static auto Weight(const float* row, int k) {
    return Lanes<kWidth>::Splat(row[k]);
  }
  static auto Coordinate(const float* z, size_t j) {
    return Lanes<kWidth>::Load(z + j * kTile);
  }
};

// Calls use(k, weight) for each register k of a row, and steps to the next row.
template <typename Form, typename Use>
void ForEachWeight(const float*& row, const Use& use) {
  if constexpr (Form::kScalar && Form::kFeatures == kBlock) {
#pragma GCC unroll 4
    for (int k = 0; k < Form::kRegisters; k += 4) {
      const std::array<float, 4> weights = LoadFour(row);
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) use(k + i, Form::Splat(weights[i]));
    }
  } else {
#pragma GCC unroll 16
    for (int k = 0; k < Form::kRegisters; ++k) use(k, Form::Weight(row, k));
    row += kBlock;
  }
}

// The phases of some features of a block. They stay in registers, so the loop
// over z costs next to nothing although its length is known only after loading.
template <typename Form>
class Phases {
 public:
  using Value = typename Form::Value;

  Phases(const float* block, const float* z, size_t coordinates) {
#pragma GCC unroll 16
    for (int k = 0; k < Form::kRegisters; ++k)
      turns_[k] = Form::Weight(block, k);
    block += kBlock;
    size_t j = 0;
    do {
      const Value coordinate = Form::Coordinate(z, j);
      ForEachWeight<Form>(block, [&](int k, const Value& frequency) {
        turns_[k] += frequency * coordinate;
      });
    } while (++j != coordinates);
  }

  // The cosines of register k, over kSineScale.
  Value Feature(int k) const {
    return MonicSine<Value>(0.25f - Form::Abs(Wrap<float>(turns_[k])));
  }

  // Summing a block apart keeps rounding small over 15,000 features.
  Value Dot(const float* coefficients) const {
    Value sum = Form::Splat(0);
    ForEachWeight<Form>(coefficients, [&](int k, const Value& weight) {
      sum = k == 0 ? Value(weight * Feature(k))
                   : Value(sum + weight * Feature(k));
    });
    return sum;
  }

 private:
  Value turns_[Form::kRegisters];
};

// Where the weights of a feature start.
const float* WeightsOf(const Model& model, size_t feature) {
  return model.weights() +
         feature / kBlock * kBlock * (size_t{model.coordinates} + 1) +
         feature % kBlock;
}

template <typename Form>
typename Form::Value SumBlocks(const Model& model, const float* z,
                               const float* coefficients) {
  typename Form::Value sum = Form::Splat(0);
  const size_t coordinates = model.coordinates;
  const float* block = model.weights();
  for (uint32_t left = model.blocks; left != 0; --left) {
    for (size_t k = 0; k < kBlock; k += Form::kFeatures) {
      sum += Phases<Form>(block + k, z, coordinates).Dot(coefficients + k);
    }
    block += (coordinates + 1) * kBlock;
    coefficients += kBlock;
  }
  return kSineScale * sum;
}

}  // namespace

float SumFeatures(const Model& model, const float* z,
                  const float* coefficients) {
  return WithWidestVectors([&model, z, coefficients](auto width) {
    using Form = AcrossFeatures<width>;
    return Form::Sum(SumBlocks<Form>(model, z, coefficients));
  });
}

void SumFeaturesOfTile(const Model& model, const float* z,
                       const float* coefficients, float* sums) {
  WithWidestVectors([&model, z, coefficients, sums](auto width) {
    using Form = AcrossStates<width>;
    for (int lane = 0; lane < kTile; lane += width) {
      Form::Store(SumBlocks<Form>(model, z + lane, coefficients), sums + lane);
    }
  });
}

void SumFeaturesOfRows(const Model& model, const float* z,
                       absl::Span<Estimate> sums) {
  WithWidestVectors([&model, z, sums](auto width) {
    // Few registers at a time keep the scalar code short.
    using Form = AcrossFeatures<width, width == 1 ? 4 : kBlock / width>;
    using Value = typename Form::Value;
    for (Estimate& sum : sums) sum.probability = 0;
    for (size_t first = 0; first < model.features; first += Form::kFeatures) {
      const Phases<Form> phases(WeightsOf(model, first), z, model.coordinates);
      Value features[Form::kRegisters];
#pragma GCC unroll 4
      for (int k = 0; k < Form::kRegisters; ++k)
        features[k] = phases.Feature(k);
      for (uint32_t row = 0; row < sums.size(); ++row) {
        const float* coefficients = model.Coefficients(row) + first;
        Value sum = Form::Splat(0);
        ForEachWeight<Form>(coefficients, [&](int k, const Value& weight) {
          sum += weight * features[k];
        });
        sums[row].probability += kSineScale * Form::Sum(sum);
      }
    }
  });
}

}  // namespace reachmon::internal
