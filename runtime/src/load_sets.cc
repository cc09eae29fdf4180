#include "load_sets.h"

#include <algorithm>
#include <array>

#include "fields.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {
namespace {

// Appends the members of the records of layout.h, in order.
class RegionLoader {
 public:
  // Sizes do not depend on `angles`, which may be empty while measuring.
  RegionLoader(uint32_t states, absl::Span<const uint32_t> angles, Arena& arena,
               FirstFault& fault)
      : states_(states), angles_(angles), arena_(arena), fault_(fault) {}

  void Load(const Message& region) {
    AppendCount(region, region_field::kAnyOf);
    AppendCount(region, region_field::kObstacles);
    LoadCell(region.Child(region_field::kBase));
    for (const uint32_t field :
         {region_field::kAnyOf, region_field::kObstacles}) {
      for (Repeated cells(region, field, WireType::kBytes); cells.Next();) {
        LoadCell(cells.message());
      }
    }
  }

 private:
  enum Limit { kFinite, kMayBeInfinite };

  [[gnu::noinline]] void AppendNumber(uint64_t bits, Limit limit) {
    constexpr uint64_t kSign = uint64_t{1} << 63;
    constexpr uint64_t kInfinity = uint64_t{0x7ff} << 52;
    const uint64_t largest = limit == kFinite ? kInfinity - 1 : kInfinity;
    fault_.Require((bits & ~kSign) <= largest, LoadStatus::kNotFinite);
    arena_.Append(static_cast<float>(BitCast<double>(bits)));
    arena_.Append(bits);
  }

  void AppendBound(const Message& part, uint32_t field) {
    AppendNumber(part.Last(field, WireType::kFixed64), kMayBeInfinite);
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
    AppendBound(part, interval_field::kMin);
    AppendBound(part, interval_field::kMax);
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
    AppendCount(part, plane_field::kIndex, WireType::kVarint);
    AppendBound(part, plane_field::kMax);
    LoadTerms(part, plane_field::kIndex, plane_field::kNormal);
  }

  void LoadQuadric(const Message& part) {
    const uint32_t size =
        AppendCount(part, quadric_field::kIndex, WireType::kVarint);
    LoadTerms(part, quadric_field::kIndex, quadric_field::kCenter);
    fault_.Require(part.Count(quadric_field::kFactor, WireType::kFixed64) ==
                   TriangleSize(size));
    for (Repeated factor(part, quadric_field::kFactor, WireType::kFixed64);
         factor.Next();) {
      AppendNumber(factor.value(), kFinite);
    }
  }

  uint32_t states_;
  absl::Span<const uint32_t> angles_;
  Arena& arena_;
  FirstFault& fault_;
};

// A table by step lets evaluation find its region in constant time.
Tube LoadTube(const Message& file, uint32_t field, const Model& head,
              bool wanted, Arena& arena) {
  FirstFault& fault = file.fault();
  const uint32_t count = file.Count(field, WireType::kBytes);
  if (!fault.Require((count != 0) == wanted) || !wanted) return {};

  const uint32_t entries = count == 1 ? 1 : head.horizon + 1;
  const Tube tube = {arena.Reserve(uint64_t{entries} * sizeof(uint32_t)),
                     count != 1};
  const auto* angles = arena.At<uint32_t>(head.angles);
  RegionLoader loader(head.states, {angles, angles ? head.angle_count : 0},
                      arena, fault);
  auto* table = arena.At<uint32_t>(tube.table);
  uint32_t earliest = 0;
  for (Repeated regions(file, field, WireType::kBytes); regions.Next();) {
    const uint32_t step = regions.message().Uint32(region_field::kFromStep);
    fault.Require(earliest == 0 ? step == 0
                                : step >= earliest && step <= head.horizon);
    earliest = step + 1;
    if (table != nullptr)
      std::fill(table + step, table + entries, arena.size());
    loader.Load(regions.message());
  }
  return tube;
}

}  // namespace

void LoadSets(const Message& file, Arena& arena, Model& head) {
  head.safe = LoadTube(file, model_field::kSafe, head, /*wanted=*/true, arena);
  head.target = LoadTube(file, model_field::kTarget, head,
                         head.kind != Kind::kStaySafe, arena);
}

LoadStatus LoadRegion(Bytes encoded, uint32_t states,
                      absl::Span<const uint32_t> angles, void* storage,
                      size_t& bytes) {
  FirstFault fault;
  Arena arena(storage, fault);
  RegionLoader(states, angles, arena, fault)
      .Load(Message({encoded.begin(), encoded.end()}, fault));
  bytes = arena.size();
  return fault.status();
}

}  // namespace reachmon::internal
