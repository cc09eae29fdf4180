// Kernels for any processor. Each is flattened and its short loops unrolled,
// so that its fixed-size arrays live in registers. GCC leaves a const one in
// memory, so those that outlive a loop are not const.
#include "../src/kernels.h"

// Eigen's assertions would link printf and the heap.
#ifndef EIGEN_NO_DEBUG
#define EIGEN_NO_DEBUG
#endif
#include <Eigen/Core>
#include <algorithm>
#include <array>

#include "fold.h"

namespace reachmon::internal {
namespace {

// Alignment would only cost stack.
template <int kColumns>
using Groups = Eigen::Array<float, kGroup, kColumns, Eigen::DontAlign>;
using Group = Groups<1>;
using TwoGroups = Groups<2>;
using Block = std::array<float, kBlock>;

// These read weights and step past them. Loads would be half of the work on a
// Cortex-M, whose FPU has one instruction for many that compilers do not use.
// To name just the memory that it reads would cost a copy of the pointer.
#if defined(__ARM_FP) && __ARM_ARCH_PROFILE == 'M'
Group TakeGroup(const float*& from) {
  register float a asm("s0"), b asm("s1"), c asm("s2"), d asm("s3");
  asm("vldmia %4!, {s0-s3}"
      : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "+r"(from)
      :
      : "memory");
  return {+a, +b, +c, +d};  // Copies, since a register has no address.
}

TwoGroups TakeTwoGroups(const float*& from) {
  register float a asm("s0"), b asm("s1"), c asm("s2"), d asm("s3");
  register float e asm("s4"), f asm("s5"), g asm("s6"), h asm("s7");
  asm("vldmia %8!, {s0-s7}"
      : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "=t"(e), "=t"(f), "=t"(g), "=t"(h),
        "+r"(from)
      :
      : "memory");
  TwoGroups groups;
  groups.col(0) = Group(+a, +b, +c, +d);
  groups.col(1) = Group(+e, +f, +g, +h);
  return groups;
}

// The same in other registers, for sums that TakeTwoGroups() then adds to.
TwoGroups TakeTwoSums(const float*& from) {
  register float a asm("s8"), b asm("s9"), c asm("s10"), d asm("s11");
  register float e asm("s12"), f asm("s13"), g asm("s14"), h asm("s15");
  asm("vldmia %8!, {s8-s15}"
      : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "=t"(e), "=t"(f), "=t"(g), "=t"(h),
        "+r"(from)
      :
      : "memory");
  TwoGroups groups;
  groups.col(0) = Group(+a, +b, +c, +d);
  groups.col(1) = Group(+e, +f, +g, +h);
  return groups;
}
#else
Group TakeGroup(const float*& from) {
  from += kGroup;
  return Group::Map(from - kGroup);
}

TwoGroups TakeTwoGroups(const float*& from) {
  from += 2 * kGroup;
  return TwoGroups::Map(from - 2 * kGroup);
}

TwoGroups TakeTwoSums(const float*& from) { return TakeTwoGroups(from); }
#endif

// Adds the next two groups of weights, times `first` and `second`.
void AddTwo(const float*& weights, float first, float second, Group& sum) {
  const TwoGroups two = TakeTwoGroups(weights);
  sum += two.col(0) * first;
  sum += two.col(1) * second;
}

// Adds a group of weights for each number from `z` to `end`, times that number.
void AddProducts(const float*& weights, const float* z, const float* end,
                 Group& sum) {
  if ((end - z) % 2 != 0) sum += TakeGroup(weights) * *z++;
  for (; z != end; z += 2) AddTwo(weights, z[0], z[1], sum);
}

// The features of the next block.
Block TakeFeatures(const float*& weights, const float* z, const float* end,
                   bool nearest) {
  TwoGroups low = TakeTwoSums(weights);
  TwoGroups high = TwoGroups::Map(weights);
  weights += kBlock / 2;
  do {
    const float coordinate = *z;
    low += TakeTwoGroups(weights) * coordinate;
    high += TakeTwoGroups(weights) * coordinate;
  } while (++z != end);
  Block features;
#pragma GCC unroll 16
  for (uint32_t i = 0; i < kBlock; ++i)
    features[i] = Fraction(Pin(i < kBlock / 2 ? low(i) : high(i - kBlock / 2)));
  // Wave() would do this in any rounding mode, and two steps slower.
  if (!nearest) {
#pragma GCC unroll 16
    for (float& turns : features)
      turns = 0.5f - Absolute(Absolute(turns) - 0.5f);
  }
#pragma GCC unroll 16
  for (float& feature : features) feature = NearWave(feature);
  return features;
}

struct Risks {
  Group scores;
  const float* tails;
};

// The next group of a head.
Risks TakeRisks(const float*& head, const float* z, const float* end,
                const float* sums) {
  static_assert(kTailRow == 0 && kGainRow + 1 == kFirstSlopeRow);
  Risks risks = {Group::Map(head + kInterceptRow * kGroup), head};
  head += kGainRow * kGroup;
  risks.scores += TakeGroup(head) * Group::Map(sums);
  AddProducts(head, z, end, risks.scores);
  return risks;
}

}  // namespace

[[gnu::flatten]] void Kernels::NearestEllipsoid(const Model* model,
                                                size_t first, size_t groups,
                                                const float* z,
                                                uint32_t* nearest) {
  const float* end = z + model->coordinates;
  const auto* factor = Ellipsoids(model, first);
  uint32_t least = UINT32_MAX;
  for (size_t left = groups; left != 0; --left) {
    Group norm = Group::Zero();
    for (const float* diagonal = z; diagonal != end; ++diagonal) {
      Group row = Group::Map(factor);
      factor += kGroup;
      AddProducts(factor, diagonal, end, row);
      norm += row * row;
    }
#pragma GCC unroll 4
    for (uint32_t c = 0; c < kGroup; ++c) {
      least = std::min(least, BitsOf(norm(c)));
    }
  }
  *nearest = least;
}

[[gnu::flatten]] void Kernels::SumFeatures(const Model* model, const float* z,
                                           size_t row, float* score) {
  const float* coefficients = Coefficients(model, row);
  const bool nearest = RoundsToNearest();
  const float* weights = FeatureBlocks(model);
  const float* end = z + model->coordinates;
  float total = 0;
  for (uint32_t left = BlockCount(model); left != 0; --left) {
    Block features = TakeFeatures(weights, z, end, nearest);
    // Summing a block apart keeps rounding small over 15,000 features.
    float sum = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < kBlock; i += kGroup) {
      Group group = TakeGroup(coefficients);
#pragma GCC unroll 4
      for (uint32_t k = 0; k < kGroup; ++k) sum += group(k) * features[i + k];
    }
    total += sum;
  }
  *score = CORE_WAVE_SCALE * total + Intercept(model, row);
}

[[gnu::flatten]] void Kernels::SumRisks(const Model* model, const float* z,
                                        float* sums) {
  const bool nearest = RoundsToNearest();
  const float* weights = FeatureBlocks(model);
  const auto* coefficients = Coefficients(model);
  const float* end = z + model->coordinates;
  const float* sums_end = sums + model->risks;
  for (float* group = sums; group != sums_end; group += kGroup) {
    Group::Map(group).setZero();
  }
  for (uint32_t left = BlockCount(model); left != 0; --left) {
    Block features = TakeFeatures(weights, z, end, nearest);
    for (float* group = sums; group != sums_end; group += kGroup) {
      Group sum = Group::Map(group);
#pragma GCC unroll 8
      for (uint32_t i = 0; i < kBlock; i += 2) {
        AddTwo(coefficients, features[i], features[i + 1], sum);
      }
      Group::Map(group) = sum;
    }
  }
}

[[gnu::flatten]] void Kernels::JoinRisks(const Model* model, const float* z,
                                         size_t left, float* rank,
                                         float* margin) {
  HeadRows heads(model, left);
  const float* end = z + model->coordinates;
  Failure failure = {};
  // The group whose first row is the margin, if any is.
  const float* with_margin = HasMargin(model) ? end : nullptr;
  for (const float *sums = end, *last = end + model->risks; sums != last;
       sums += kGroup) {
    Risks risks = TakeRisks(heads.at, z, end, sums);
    Group tails = Group::Map(risks.tails);
    if (heads.before != nullptr) {
      // A score is linear in the weights, so it is interpolated as they are.
      Risks other = TakeRisks(heads.before, z, end, sums);
      risks.scores += heads.share * (other.scores - risks.scores);
      tails += heads.share * (Group::Map(other.tails) - tails);
    }
    if (sums == with_margin) {
      *margin = risks.scores(0);
      risks.scores(0) = CORE_CERTAIN_LOGIT;
    }
#pragma GCC unroll 4
    for (uint32_t k = 0; k < kGroup; ++k)
      AddRisk(risks.scores(k), tails(k), &failure);
  }
  *rank = RankOf(failure.odds, failure.deficit);
}

[[gnu::flatten]] void Kernels::ScoreRisks(const Model* model, float* z) {
  const auto* head = TableAt<float>(model, model->heads);
  float* end = z + model->coordinates;
  for (float* sums = end; sums != end + model->risks; sums += kGroup)
    Group::Map(sums) = TakeRisks(head, z, end, sums).scores;
}

// One feature at a time, which keeps the code short.
[[gnu::cold]] void Kernels::SumFeaturesOfRows(const Model* model,
                                              const float* z,
                                              absl::Span<Estimate> sums) {
  const size_t size = model->coordinates;
  const size_t row_floats = BlockCount(model) * kBlock;
  for (size_t row = 0; row < sums.size(); ++row)
    sums.data()[row].probability = Intercept(model, row);
  for (size_t i = 0; i < model->features; ++i) {
    const float* weight = FeatureBlocks(model) + i / kBlock * kBlock * size + i;
    float turns = *weight;
    for (const float* at = z; at != z + size; ++at)
      turns += *(weight += kBlock) * *at;
    const float feature = CORE_WAVE_SCALE * Wave(turns);
    const float* coefficient = Coefficients(model) + i;
    for (Estimate& sum : sums) {
      sum.probability += *coefficient * feature;
      coefficient += row_floats;
    }
  }
}

template <typename Scalar>
[[gnu::flatten]] void Project(const Scalar* state, const float* origin,
                              size_t size, uint64_t seed, uint32_t coordinates,
                              float* z) {
  Fold(state, origin, size, seed, coordinates, z);
}

template void Project(const float*, const float*, size_t, uint64_t, uint32_t,
                      float*);
template void Project(const double*, const float*, size_t, uint64_t, uint32_t,
                      float*);

}  // namespace reachmon::internal
