#include "sets.h"

#include <algorithm>
#include <array>

#include "fields.h"
#include "precision.h"

namespace reachmon::internal {
namespace {

// Appends a region as core/sets.h reads it. The floats among its numbers are
// those of a set that is smaller by the Blur() of its states, or of an obstacle
// that is larger. So no state is taken to be inside because of its rounding.
class RegionLoader {
 public:
  // Sizes depend on neither `angles` nor `stored`, which may be absent.
  RegionLoader(uint32_t states, absl::Span<const uint32_t> angles,
               const Model* stored, Arena& arena, FirstFault& fault)
      : states_(states),
        angles_(angles),
        stored_(stored),
        arena_(arena),
        fault_(fault) {}

  void Load(const Message& region) {
    AppendCount(region, region_field::kAnyOf);
    AppendCount(region, region_field::kObstacles);
    inwards_ = 1;
    LoadCell(region.Child(region_field::kBase));
    for (const uint32_t field :
         {region_field::kAnyOf, region_field::kObstacles}) {
      inwards_ = field == region_field::kObstacles ? -1 : 1;
      for (Repeated cells(region, field, WireType::kBytes); cells.Next();) {
        LoadCell(cells.message());
      }
    }
  }

 private:
  enum Limit { kFinite, kMayBeInfinite };

  // Returns the offset of the float.
  [[gnu::noinline]] uint32_t AppendNumber(uint64_t bits, Limit limit) {
    constexpr uint64_t kSign = uint64_t{1} << 63;
    constexpr uint64_t kInfinity = uint64_t{0x7ff} << 52;
    const uint64_t largest = limit == kFinite ? kInfinity - 1 : kInfinity;
    fault_.Require((bits & ~kSign) <= largest, LoadStatus::kNotFinite);
    const uint32_t offset = arena_.size();
    arena_.Append(static_cast<float>(BitCast<double>(bits)));
    arena_.Append(bits);
    return offset;
  }

  uint32_t AppendBound(const Message& part, uint32_t field) {
    return AppendNumber(part.Last(field, WireType::kFixed64), kMayBeInfinite);
  }

  uint32_t AppendCount(const Message& message, uint32_t field,
                       WireType type = WireType::kBytes) {
    const uint32_t count = message.Count(field, type);
    arena_.Append(count);
    return count;
  }

  void LoadCell(const Message& cell) {
    using cell_field::kIntervals, cell_field::kPlanes, cell_field::kQuadrics;
    for (uint32_t field = kIntervals; field <= kQuadrics; ++field)
      AppendCount(cell, field);
    for (uint32_t field = kIntervals; field <= kQuadrics; ++field) {
      for (Repeated parts(cell, field, WireType::kBytes); parts.Next();) {
        if (field == kIntervals) LoadInterval(parts.message());
        if (field == kPlanes) LoadPlane(parts.message());
        if (field == kQuadrics) LoadQuadric(parts.message());
      }
    }
  }

  void LoadInterval(const Message& part) {
    const uint32_t index = part.Uint32(interval_field::kIndex);
    const uint32_t stride = part.Uint32(interval_field::kStride);
    uint32_t count = part.Uint32(interval_field::kCount);
    fault_.Require(count != 0 && (count == 1 || stride != 0) &&
                   index + uint64_t{stride} * (count - 1) < states_);
    for (const uint32_t angle : angles_) {
      if (angle == index && count == 1) count = 0;
    }
    arena_.Append(std::array{index, stride, count});
    const uint32_t min = AppendBound(part, interval_field::kMin);
    const uint32_t max = AppendBound(part, interval_field::kMax);
    if (stored_ == nullptr) return;
    const float blur = inwards_ * Blur(*stored_, index);
    // A single value, such as a mode's, would be lost.
    if (blur > 0 && FloatAt(min) >= FloatAt(max)) return;
    FloatAt(min) += blur;
    FloatAt(max) -= blur;
  }

  void LoadTerms(const Message& part, uint32_t index_field,
                 uint32_t value_field) {
    fault_.Require(part.Count(index_field, WireType::kVarint) ==
                   part.Count(value_field, WireType::kFixed64));
    Repeated values(part, value_field, WireType::kFixed64);
    for (Repeated indices(part, index_field, WireType::kVarint);
         indices.Next() && values.Next();) {
      const auto index = static_cast<uint32_t>(indices.value());
      fault_.Require(index < states_);
      arena_.Append(index);
      AppendNumber(values.value(), kFinite);
    }
  }

  void LoadPlane(const Message& part) {
    const uint32_t size =
        AppendCount(part, plane_field::kIndex, WireType::kVarint);
    const uint32_t max = AppendBound(part, plane_field::kMax);
    const uint32_t terms = arena_.size();
    LoadTerms(part, plane_field::kIndex, plane_field::kNormal);
    if (stored_ == nullptr) return;
    // For the states, the limit, the test's own slack, and each term's
    // rounding.
    const float roundings = inwards_ * static_cast<float>(3 + size);
    for (uint32_t term = terms; term < arena_.size(); term += kTermBytes)
      FloatAt(max) -=
          roundings * Absolute(FloatAt(term + kWord)) * BlurAt(term);
  }

  void LoadQuadric(const Message& part) {
    const uint32_t size =
        AppendCount(part, quadric_field::kIndex, WireType::kVarint);
    const uint32_t terms = arena_.size();
    LoadTerms(part, quadric_field::kIndex, quadric_field::kCenter);
    const uint32_t factors = arena_.size();
    fault_.Require(part.Count(quadric_field::kFactor, WireType::kFixed64) ==
                   TriangleSize(size));
    for (Repeated factor(part, quadric_field::kFactor, WireType::kFixed64);
         factor.Next();) {
      AppendNumber(factor.value(), kFinite);
    }
    if (stored_ == nullptr) return;
    // For the states, the centre and the test's own slack.
    const float roundings = 2 * inwards_;
    float scale = 1;
    for (uint32_t row = terms, at = factors; row < factors; row += kTermBytes) {
      for (uint32_t term = row; term < factors; term += kTermBytes) {
        scale += roundings * Absolute(FloatAt(at)) * BlurAt(term);
        at += kNumberBytes;
      }
    }
    for (uint32_t at = factors; at < arena_.size(); at += kNumberBytes)
      FloatAt(at) *= std::max(scale, 0.0f);
  }

  float& FloatAt(uint32_t offset) { return *arena_.At<float>(offset); }
  float BlurAt(uint32_t term) {
    return Blur(*stored_, *arena_.At<uint32_t>(term));
  }

  static constexpr uint32_t kWord = sizeof(uint32_t);
  static constexpr uint32_t kNumberBytes = 3 * kWord;
  static constexpr uint32_t kTermBytes = kWord + kNumberBytes;

  uint32_t states_;
  absl::Span<const uint32_t> angles_;
  const Model* stored_;
  Arena& arena_;
  FirstFault& fault_;
  float inwards_ = 1;  // -1 in an obstacle.
};

// A table by step lets evaluation find its region in constant time.
uint32_t LoadTube(const Message& file, uint32_t field, const Model& head,
                  bool wanted, Arena& arena, bool& varies) {
  FirstFault& fault = file.fault();
  const uint32_t count = file.Count(field, WireType::kBytes);
  if (!fault.Require((count != 0) == wanted) || !wanted) return 0;

  varies = count != 1;
  const uint32_t entries = varies ? head.horizon + 1 : 1;
  const uint32_t tube = arena.Reserve(uint64_t{entries} * sizeof(uint32_t));
  const auto* angles = arena.At<uint32_t>(head.angles);
  RegionLoader loader(head.states, {angles, angles ? head.angle_count : 0},
                      arena.At<Model>(0), arena, fault);
  auto* table = arena.At<uint32_t>(tube);
  uint32_t earliest = 0;
  for (Repeated regions(file, field, WireType::kBytes); regions.Next();) {
    const uint32_t step = regions.message().Uint32(region_field::kFromStep);
    fault.Require(earliest == 0 ? step == 0
                                : step >= earliest && step <= head.horizon);
    earliest = step + 1;
    if (table != nullptr)
      std::fill(table + step, table + entries,
                (arena.size() - tube) / sizeof(uint32_t));
    loader.Load(regions.message());
  }
  return tube;
}

}  // namespace

void LoadSets(const Message& file, Arena& arena, Model& head) {
  head.safe = LoadTube(file, model_field::kSafe, head, /*wanted=*/true, arena,
                       head.safe_varies);
  head.target = LoadTube(file, model_field::kTarget, head,
                         head.kind != kStaySafe, arena, head.target_varies);
}

LoadStatus LoadRegion(Bytes encoded, uint32_t states,
                      absl::Span<const uint32_t> angles, void* storage,
                      size_t& bytes) {
  FirstFault fault;
  Arena arena(storage, fault);
  RegionLoader(states, angles, /*stored=*/nullptr, arena, fault)
      .Load(Message({encoded.begin(), encoded.end()}, fault));
  bytes = arena.size();
  return fault.status();
}

}  // namespace reachmon::internal
