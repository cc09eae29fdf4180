// Membership of the safe set and the target, for the runtime and the trainer.
//
// Every function tests kLanes states at once: number i of state l is
// x[i * kLanes + l], so one lane is a plain state. Every constraint is visited
// whatever the state.
//
// All sets are closed. A plane, a quadric or an arc is widened by the rounding
// error of its own test, so that a state on its boundary is inside. Where an
// overflow leaves a test undecided, the state counts as outside the region.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "reachmon/internal/layout.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {

// 0 or 1 for each lane.
template <int kLanes>
using Flags = uint32_t[kLanes];

// Reads the records of a region in order.
class SetReader {
 public:
  explicit SetReader(const Region* region)
      : next_(reinterpret_cast<const char*>(region)) {}

  template <typename Record>
  const Record* Take(size_t count = 1) {
    const auto* records = reinterpret_cast<const Record*>(next_);
    next_ += count * sizeof(Record);
    return records;
  }

 private:
  const char* next_;
};

template <typename Scalar>
inline constexpr Scalar kSlack = 2 * std::numeric_limits<Scalar>::epsilon();

// Whether value <= limit, or `undecided` if the value is NaN.
template <typename Scalar>
uint32_t AtMost(Scalar value, Scalar limit, uint32_t undecided) {
  return (value <= limit) | (undecided & !(value > limit));
}

// `flag` if min <= value <= max, or else zero.
template <typename Scalar>
[[gnu::always_inline]] inline uint32_t KeepWithin(uint32_t flag, Scalar value,
                                                  Scalar min, Scalar max) {
#ifdef __SSE2__
  return flag & (value >= min) & (value <= max);
#else
  // Conditional moves, which halve the cost on Arm but would be branches on
  // x86.
  flag = value >= min ? flag : 0;
  return value <= max ? flag : 0;
#endif
}

template <int kLanes, typename Scalar>
[[gnu::always_inline]] inline void MeetInterval(const Interval& interval,
                                                size_t index, const Scalar* x,
                                                Flags<kLanes>& inside) {
  const auto min = interval.min.As<Scalar>();
  const auto max = interval.max.As<Scalar>();
  for (int l = 0; l < kLanes; ++l) {
    inside[l] = KeepWithin(inside[l], x[index * kLanes + l], min, max);
  }
}

// In turns. An arc whose end lies below its start goes the way round.
template <typename Scalar>
[[gnu::always_inline]] inline Scalar HalfArc(Scalar start, Scalar end) {
  Scalar length = (end - start) * static_cast<Scalar>(kTurnsPerRadian);
  if (length < 0) length = Wrap<Scalar>(length - Scalar{0.5}) + Scalar{0.5};
  return length / 2;
}

template <int kLanes, typename Scalar>
void MeetArc(const Interval& arc, const Scalar* x, uint32_t undecided,
             Flags<kLanes>& inside) {
  constexpr auto kToTurns = static_cast<Scalar>(kTurnsPerRadian);
  const auto start = arc.min.As<Scalar>();
  const Scalar half = HalfArc(start, arc.max.As<Scalar>());
  for (int l = 0; l < kLanes; ++l) {
    const Scalar turns = (x[arc.index * kLanes + l] - start) * kToTurns - half;
    const uint32_t decided = Abs(turns) < static_cast<Scalar>(kMaxTurns);
    const uint32_t within = Abs(Wrap<Scalar>(turns)) <= half + kSlack<Scalar>;
    inside[l] &= (decided & within) | (~decided & undecided);
  }
}

template <int kLanes, typename Scalar>
void MeetPlane(SetReader& reader, const Scalar* x, uint32_t undecided,
               Flags<kLanes>& inside) {
  const Plane& plane = *reader.Take<Plane>();
  const Term* terms = reader.Take<Term>(plane.size);
  Scalar sum[kLanes] = {};
  Scalar scale[kLanes] = {};
  for (uint32_t i = 0; i < plane.size; ++i) {
    const auto normal = terms[i].value.As<Scalar>();
    const Scalar* values = x + size_t{terms[i].index} * kLanes;
    for (int l = 0; l < kLanes; ++l) {
      const Scalar product = normal * values[l];
      sum[l] += product;
      scale[l] += Abs(product);
    }
  }
  const auto max = plane.max.As<Scalar>();
  for (int l = 0; l < kLanes; ++l) {
    // A scale that overflows would make any sum small enough.
    const uint32_t decided = IsFinite(scale[l]);
    const uint32_t within = sum[l] - kSlack<Scalar> * scale[l] <= max;
    inside[l] &= (decided & within) | (~decided & undecided);
  }
}

template <int kLanes, typename Scalar>
void MeetQuadric(SetReader& reader, const Scalar* x, uint32_t undecided,
                 Flags<kLanes>& inside) {
  const uint32_t size = reader.Take<Quadric>()->size;
  const Term* terms = reader.Take<Term>(size);
  Scalar norm[kLanes] = {};
  for (uint32_t i = 0; i < size; ++i) {
    Scalar row[kLanes] = {};
    Scalar scale = 0;
    for (uint32_t j = i; j < size; ++j) {
      const auto factor = reader.Take<Number>()->As<Scalar>();
      const auto center = terms[j].value.As<Scalar>();
      const Scalar* values = x + size_t{terms[j].index} * kLanes;
      for (int l = 0; l < kLanes; ++l) row[l] += factor * (values[l] - center);
      scale += Abs(factor * center);
    }
    for (int l = 0; l < kLanes; ++l) {
      const Scalar excess = Abs(row[l]) - kSlack<Scalar> / 2 * scale;
      const Scalar positive = (excess + Abs(excess)) / 2;
      norm[l] += positive * positive;
    }
  }
  for (int l = 0; l < kLanes; ++l) {
    inside[l] &= AtMost(norm[l], 1 + 2 * kSlack<Scalar>, undecided);
  }
}

template <int kLanes, typename Scalar>
[[gnu::always_inline]] inline void TestCell(SetReader& reader, const Scalar* x,
                                            uint32_t undecided,
                                            Flags<kLanes>& inside) {
  const Cell& cell = *reader.Take<Cell>();
  for (int l = 0; l < kLanes; ++l) inside[l] = 1;
  for (uint32_t i = cell.intervals; i != 0; --i) {
    const Interval& interval = *reader.Take<Interval>();
    if (__builtin_expect(interval.count == 1, true)) {
      MeetInterval<kLanes>(interval, interval.index, x, inside);
    } else if (interval.count == 0) {
      MeetArc<kLanes>(interval, x, undecided, inside);
    } else {
      for (size_t k = 0; k < interval.count; ++k) {
        MeetInterval<kLanes>(interval, interval.index + k * interval.stride, x,
                             inside);
      }
    }
  }
  for (uint32_t i = cell.planes; i != 0; --i) {
    MeetPlane<kLanes>(reader, x, undecided, inside);
  }
  for (uint32_t i = cell.quadrics; i != 0; --i) {
    MeetQuadric<kLanes>(reader, x, undecided, inside);
  }
}

template <int kLanes, typename Scalar>
void TestRegion(const Region* region, const Scalar* x, Flags<kLanes>& result) {
  SetReader reader(region);
  reader.Take<Region>();
  Flags<kLanes> inside;
  Flags<kLanes> any;
  for (int l = 0; l < kLanes; ++l) {
    inside[l] = 1;
    any[l] = region->alternatives == 0;
  }
  const uint32_t last = region->alternatives + region->obstacles;
  for (uint32_t i = 0; i <= last; ++i) {
    const uint32_t obstacle = i > region->alternatives;
    Flags<kLanes> in_cell;
    TestCell<kLanes>(reader, x, obstacle, in_cell);
    if (i == 0 || obstacle) {
      for (int l = 0; l < kLanes; ++l) inside[l] &= in_cell[l] != obstacle;
    } else {
      for (int l = 0; l < kLanes; ++l) any[l] |= in_cell[l];
    }
  }
  for (int l = 0; l < kLanes; ++l) result[l] = inside[l] & any[l];
}

}  // namespace reachmon::internal
