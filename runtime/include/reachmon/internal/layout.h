// How a loaded model lies in storage. It is made of 32-bit words and holds
// offsets rather than pointers, so it has the same size on every target.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace reachmon::internal {

#ifdef __BYTE_ORDER__
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "the runtime is for little-endian machines");
#endif

// The newest format that this runtime reads.
inline constexpr uint32_t kFormatVersion = 2;

// Features are stored in blocks: 16 phases, then 16 frequencies for each
// coordinate. A block fills one AVX-512 register or half of a Cortex-M's FPU.
inline constexpr uint32_t kBlock = 16;
// Support components and risks are interleaved likewise, in groups.
inline constexpr uint32_t kGroup = 4;
// Storage is a multiple of this size, and is fastest when aligned to it.
inline constexpr size_t kCacheLine = 64;
// With more of either, a query works in the caller's workspace rather than on
// the stack.
inline constexpr uint32_t kStackCoordinates = 24;
inline constexpr uint32_t kStackRisks = 32;

// The values of schema::Kind and schema::Link.
enum class Kind : uint16_t { kFirstHitting = 1, kTerminalHitting, kStaySafe };
enum class Link : uint16_t { kLogistic = 1, kClamped, kRatio, kProduct };

// A number of a set in both precisions, so that a float state needs no double
// arithmetic and is compared with the bound as it rounds to float.
struct Number {
  template <typename Scalar>
  Scalar As() const {
    if constexpr (std::is_same_v<Scalar, float>) {
      return narrow;
    } else {
      double value;
      std::memcpy(&value, wide, sizeof value);
      return value;
    }
  }

  float narrow;
  uint32_t wide[2];
};

// A region is followed by its base cell, its alternatives and its obstacles.
struct Region {
  uint32_t alternatives;
  uint32_t obstacles;
};

// A cell is followed by its intervals, its planes and its quadrics.
struct Cell {
  uint32_t intervals;
  uint32_t planes;
  uint32_t quadrics;
};

struct Interval {
  uint32_t index;
  uint32_t stride;
  uint32_t count;  // Zero marks an arc, on the one angle `index`.
  Number min;
  Number max;
};

// A plane is followed by `size` terms, which hold its normal.
struct Plane {
  uint32_t size;
  Number max;
};

// A quadric is followed by `size` terms, which hold its centre, and then by the
// Numbers of its triangular factor.
struct Quadric {
  uint32_t size;
};

struct Term {
  uint32_t index;
  Number value;
};

// What is known of one coordinate of z.
struct Range {
  float lower;
  float upper;
  float max_frequency;
};

// One input at one step. It is followed by a gain for each state.
struct Law {
  float offset;
  float min;
  float max;
};

// Step s uses the region whose offset is entry s * stride of `table`.
struct Tube {
  uint32_t table;
  uint32_t stride;
};

// How the errors of one state are judged; see schema::Drift.
struct DriftTest {
  float least_log_spread;
  float most_log_spread;
  float lingering;
  float allowance;
  float push_limit;
  float noise_limit;
};

inline constexpr uint32_t kMaxDriftWidth = 32;

// `columns` is the size of v in schema::Drift.
constexpr uint64_t DriftWeights(uint64_t states, uint64_t columns,
                                uint64_t width) {
  return width * (columns + 1 + width) + 2 * states * (columns + width);
}

// What only a product of risks has. It lies outside Model, which cannot grow:
// firmware gives a format 1 model exactly the storage that it always took.
struct Product {
  float least_risk;  // Zero unless row 0 is the margin of a lower bound.
  uint32_t hole_groups;
  uint32_t drift_inputs;
  uint32_t drift_width;
  // In bytes from the start of the storage.
  uint32_t head_steps;  // Zero if every step has a head.
  uint32_t heads;
  uint32_t holes;
  uint32_t drift_weights;  // Zero if the model cannot tell drift.
  uint32_t drift_tests;
};

// For each group of risks, a head holds these rows of kGroup floats. There is a
// row of slopes for each coordinate.
enum HeadRow : uint32_t { kTailRow, kInterceptRow, kGainRow, kFirstSlopeRow };

// The start of the storage. The blocks of features follow it directly.
struct Model {
  template <typename T>
  const T* At(uint32_t offset) const {
    const void* address = reinterpret_cast<const char*>(this) + offset;
    return static_cast<const T*>(address);
  }
  const float* weights() const { return At<float>(sizeof(Model)); }
  uint32_t blocks() const { return (features + kBlock - 1) / kBlock; }
  // With one score, row h - 1 is for h steps left, and row `horizon` is a
  // ratio's denominator. A product has no rows: for each block and each group
  // of risks it has kBlock x kGroup coefficients, feature by feature.
  const float* Coefficients(uint32_t row) const {
    return At<float>(coefficients) + size_t{row} * blocks() * kBlock;
  }
  size_t workspace_size() const {
    return fits_on_stack() ? 0 : coordinates + risks;
  }
  [[gnu::always_inline]] bool fits_on_stack() const {
    return coordinates <= kStackCoordinates && risks <= kStackRisks;
  }
  const Region* RegionAt(const Tube& tube, uint32_t step) const {
    return At<Region>(At<uint32_t>(tube.table)[step * tube.stride]);
  }

  uint32_t states;  // Zero until a model is loaded.
  uint32_t inputs;
  uint32_t horizon;
  uint32_t features;
  uint32_t risks;        // In whole groups. Zero unless the link is kProduct.
  uint32_t coordinates;  // The size of z.
  uint32_t projected;    // Zero without a projection.
  uint32_t seed[2];
  uint32_t angle_count;
  uint32_t candidate_count;
  uint32_t component_groups;
  uint32_t law_count;
  Kind kind;
  Link link;
  float min_denominator;
  float max_phase;
  float threshold;  // Above 1 where nothing is certified.
  uint32_t certified_steps;

  // In bytes from the start of the storage.
  uint32_t coefficients;
  uint32_t intercepts;  // Unless the link is kProduct.
  uint32_t product;     // If it is.
  uint32_t origin;
  uint32_t angles;
  uint32_t ranges;
  uint32_t components;
  uint32_t candidates;
  uint32_t laws;
  Tube safe;
  Tube target;
  uint32_t bytes;
};
static_assert(sizeof(Model) == 2 * kCacheLine);

constexpr uint64_t RoundUp(uint64_t value, uint64_t unit) {
  return (value + unit - 1) / unit * unit;
}

constexpr uint64_t TriangleSize(uint64_t side) { return side * (side + 1) / 2; }

// Each row of a component's factor U is preceded by its entry of -U center.
constexpr uint64_t ComponentGroupFloats(uint64_t coordinates) {
  return kGroup * (coordinates + TriangleSize(coordinates));
}

// The storage that a product of risks takes for its frequencies, phases,
// coefficients and heads.
constexpr uint64_t ProductWeightBytes(uint64_t coordinates, uint64_t features,
                                      uint64_t risks, uint64_t heads) {
  const uint64_t padded_risks = RoundUp(risks, kGroup);
  const uint64_t floats =
      RoundUp(features, kBlock) * (1 + coordinates + padded_risks) +
      heads * padded_risks * (kFirstSlopeRow + coordinates);
  return sizeof(Product) + heads * sizeof(uint32_t) + floats * sizeof(float);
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
  constexpr uint64_t kSpareSetBytes = 512;
  const uint64_t group = ComponentGroupFloats(states) * sizeof(float);
  const uint64_t one_score =
      (RoundUp(features, kBlock) * (states + horizon + 2) + horizon) *
          sizeof(float) +
      2 * group;
  const uint64_t product =
      ProductWeightBytes(states, std::min(features, kDefaultFeatures),
                         DefaultRisks(states), DefaultHeads(horizon)) +
      (kDefaultComponents / kGroup + 1) * group +
      DriftWeights(states, 1 + states, UsualDriftWidth(states)) *
          sizeof(float) +
      states * sizeof(DriftTest);
  const uint64_t each_state =
      sizeof(float) + sizeof(Range) + 2 * sizeof(Interval);
  return static_cast<size_t>(RoundUp(sizeof(Model) +
                                         std::max(one_score, product) +
                                         states * each_state + kSpareSetBytes,
                                     kCacheLine));
}

}  // namespace reachmon::internal
