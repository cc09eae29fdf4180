// The sizes of a loaded model's storage. It is made of 32-bit words and holds
// offsets rather than pointers, so it has the same size on every target.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace reachmon::internal {

#ifdef __BYTE_ORDER__
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "the runtime is for little-endian machines");
#endif

// The newest format that this runtime reads.
inline constexpr uint32_t kFormatVersion = 3;

// Features are stored in blocks: 16 phases, then 16 frequencies for each
// coordinate. A block fills one AVX-512 register or half of a Cortex-M's FPU.
inline constexpr uint32_t kBlock = 16;
// Ellipsoids and risks are interleaved likewise, in groups.
inline constexpr uint32_t kGroup = 4;
// Storage is a multiple of this size, and is fastest when aligned to it.
inline constexpr size_t kCacheLine = 64;
// With more of either, a query works in the caller's workspace rather than on
// the stack.
inline constexpr uint32_t kStackCoordinates = 24;
inline constexpr uint32_t kStackRisks = 52;
// A path's z and its scores are always on the stack.
inline constexpr uint32_t kMostPathFloats = kStackCoordinates + 5 * kGroup;
inline constexpr uint32_t kMaxDriftWidth = 32;

// The start of the storage; see core/model.h. It cannot grow, since firmware
// gives a released model exactly the storage that it always took.
struct Model;  // NOLINT(bugprone-forward-declaration-namespace)
inline constexpr size_t kHeadBytes = 2 * kCacheLine;

// For each group of risks, a head holds these rows of kGroup floats. There is a
// row of slopes for each coordinate.
enum HeadRow : uint32_t { kTailRow, kInterceptRow, kGainRow, kFirstSlopeRow };

constexpr uint64_t RoundUp(uint64_t value, uint64_t unit) {
  return (value + unit - 1) / unit * unit;
}

constexpr uint64_t TriangleSize(uint64_t side) { return side * (side + 1) / 2; }

// Each row of an ellipsoid's factor U is preceded by its entry of -U center.
constexpr uint64_t EllipsoidGroupFloats(uint64_t coordinates) {
  return kGroup * (coordinates + TriangleSize(coordinates));
}

// `columns` is the size of v in schema::Drift.
constexpr uint64_t DriftWeights(uint64_t states, uint64_t columns,
                                uint64_t width) {
  return width * (columns + 1 + width) + 2 * states * (columns + width);
}

// The storage that a product of risks takes for its frequencies, phases,
// coefficients and heads.
constexpr uint64_t ProductWeightBytes(uint64_t coordinates, uint64_t features,
                                      uint64_t risks, uint64_t heads) {
  const uint64_t padded_risks = RoundUp(risks, kGroup);
  const uint64_t floats =
      RoundUp(features, kBlock) * (1 + coordinates + padded_risks) +
      heads * padded_risks * (kFirstSlopeRow + coordinates);
  return heads * sizeof(uint32_t) + floats * sizeof(float);
}

// The largest product that a Monitor's default storage is sure to hold.
inline constexpr uint64_t kDefaultFeatures = 64;
inline constexpr uint64_t kDefaultRisks = 32;
inline constexpr uint64_t kDefaultHeads = 16;
inline constexpr uint64_t kDefaultComponents = kGroup;

constexpr uint64_t DefaultRisks(uint64_t states) {
  return std::clamp(2 * states, kDefaultRisks / 2, kDefaultRisks);
}

constexpr uint64_t UsualDriftWidth(uint64_t states) {
  return std::min<uint64_t>(8 + 2 * states, kMaxDriftWidth);
}

constexpr uint64_t DefaultHeads(uint64_t horizon) {
  return std::min(horizon, kDefaultHeads);
}

// Room for a model without inputs or angles that has two boxes and a few more
// constraints: either one score with eight support components, or a product
// within the limits above, with a group of holes and a model of drift.
constexpr size_t DefaultStorageBytes(uint64_t states, uint64_t features,
                                     uint64_t horizon) {
  constexpr uint64_t kSpareSetBytes = 548;
  constexpr uint64_t kDriftTestWords = 7;
  // An origin, a range and two intervals.
  constexpr uint64_t kStateWords = 1 + 3 + 2 * 9;
  const uint64_t group = EllipsoidGroupFloats(states);
  const uint64_t one_score =
      RoundUp(features, kBlock) * (states + horizon + 2) + horizon + 2 * group;
  const uint64_t product =
      ProductWeightBytes(states, std::min(features, kDefaultFeatures),
                         DefaultRisks(states), DefaultHeads(horizon)) /
          sizeof(float) +
      (kDefaultComponents / kGroup + 1) * group +
      DriftWeights(states, 1 + states, UsualDriftWidth(states)) +
      states * kDriftTestWords;
  const uint64_t words = std::max(one_score, product) + states * kStateWords;
  return static_cast<size_t>(RoundUp(
      kHeadBytes + words * sizeof(uint32_t) + kSpareSetBytes, kCacheLine));
}

}  // namespace reachmon::internal
