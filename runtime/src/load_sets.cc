#include "load_sets.h"

#include <algorithm>

#include "fields.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {
namespace {

class RegionLoader {
 public:
  // Sizes do not depend on `angles`, which may be empty while measuring.
  RegionLoader(uint32_t states, absl::Span<const uint32_t> angles, Arena& arena,
               Verdict& verdict)
      : states_(states), angles_(angles), arena_(arena), verdict_(verdict) {}

  void Load(const Message& region) {
    arena_.Append(
        Region{region.Count(region_field::kAnyOf, WireType::kBytes),
               region.Count(region_field::kObstacles, WireType::kBytes)});
    LoadCell(region.Child(region_field::kBase));
    for (const uint32_t field :
         {region_field::kAnyOf, region_field::kObstacles}) {
      for (Repeated cells(region, field, WireType::kBytes); cells.Next();) {
        LoadCell(cells.message());
      }
    }
  }

 private:
  Number Finite(uint64_t bits) {
    verdict_.Require(IsFinite(BitCast<double>(bits)), LoadStatus::kNotFinite);
    return Bound(bits);
  }

  // A bound may be infinite.
  Number Bound(uint64_t bits) {
    constexpr uint64_t kInfinity = uint64_t{0x7ff} << 52;
    verdict_.Require(bits << 1 <= kInfinity << 1, LoadStatus::kNotFinite);
    Number number = {static_cast<float>(BitCast<double>(bits)), {}};
    std::memcpy(number.wide, &bits, sizeof bits);
    return number;
  }

  void LoadCell(const Message& cell) {
    arena_.Append(Cell{cell.Count(cell_field::kIntervals, WireType::kBytes),
                       cell.Count(cell_field::kPlanes, WireType::kBytes),
                       cell.Count(cell_field::kQuadrics, WireType::kBytes)});
    for (const uint32_t field :
         {cell_field::kIntervals, cell_field::kPlanes, cell_field::kQuadrics}) {
      for (Repeated parts(cell, field, WireType::kBytes); parts.Next();) {
        if (field == cell_field::kIntervals) LoadInterval(parts.message());
        if (field == cell_field::kPlanes) LoadPlane(parts.message());
        if (field == cell_field::kQuadrics) LoadQuadric(parts.message());
      }
    }
  }

  void LoadInterval(const Message& part) {
    Interval interval = {
        part.Uint32(interval_field::kIndex),
        part.Uint32(interval_field::kStride),
        part.Uint32(interval_field::kCount),
        Bound(part.Last(interval_field::kMin, WireType::kFixed64)),
        Bound(part.Last(interval_field::kMax, WireType::kFixed64))};
    const uint64_t last =
        interval.index + uint64_t{interval.stride} * (interval.count - 1);
    verdict_.Require(interval.count != 0 && last < states_ &&
                     (interval.count == 1 || interval.stride != 0));
    if (interval.count == 1 &&
        std::binary_search(angles_.begin(), angles_.end(), interval.index)) {
      interval.count = 0;
    }
    arena_.Append(interval);
  }

  void LoadTerms(const Message& part, uint32_t index_field,
                 uint32_t value_field) {
    Repeated values(part, value_field, WireType::kFixed64);
    for (Repeated indices(part, index_field, WireType::kVarint);
         indices.Next();) {
      const auto index = static_cast<uint32_t>(indices.value());
      verdict_.Require(index < states_);
      arena_.Append(Term{index, Finite(values.Take())});
    }
    values.RequireEnd();
  }

  void LoadPlane(const Message& part) {
    arena_.Append(
        Plane{part.Count(plane_field::kIndex, WireType::kVarint),
              Bound(part.Last(plane_field::kMax, WireType::kFixed64))});
    LoadTerms(part, plane_field::kIndex, plane_field::kNormal);
  }

  void LoadQuadric(const Message& part) {
    const uint32_t size = part.Count(quadric_field::kIndex, WireType::kVarint);
    arena_.Append(Quadric{size});
    LoadTerms(part, quadric_field::kIndex, quadric_field::kCenter);
    Repeated factor(part, quadric_field::kFactor, WireType::kFixed64);
    for (uint64_t i = TriangleSize(size); i != 0 && verdict_.ok(); --i) {
      arena_.Append(Finite(factor.Take()));
    }
    factor.RequireEnd();
  }

  uint32_t states_;
  absl::Span<const uint32_t> angles_;
  Arena& arena_;
  Verdict& verdict_;
};

// A table by step lets evaluation find its region in constant time.
Tube LoadTube(const Message& file, uint32_t field, const Model& head,
              bool wanted, Arena& arena) {
  Verdict& verdict = file.verdict();
  const uint32_t count = file.Count(field, WireType::kBytes);
  if (!verdict.Require((count != 0) == wanted) || !wanted) return {};

  const uint32_t entries = count == 1 ? 1 : head.horizon + 1;
  const Tube tube = {arena.Reserve(uint64_t{entries} * sizeof(uint32_t)),
                     count != 1};
  const auto* angles = arena.At<uint32_t>(head.angles);
  RegionLoader loader(head.states, {angles, angles ? head.angle_count : 0},
                      arena, verdict);
  auto* table = arena.At<uint32_t>(tube.table);
  uint32_t earliest = 0;
  for (Repeated regions(file, field, WireType::kBytes); regions.Next();) {
    const uint32_t step = regions.message().Uint32(region_field::kFromStep);
    verdict.Require(earliest == 0 ? step == 0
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
  const uint32_t start = arena.size();
  head.safe = LoadTube(file, model_field::kSafe, head, /*wanted=*/true, arena);
  head.target = LoadTube(file, model_field::kTarget, head,
                         head.kind != Kind::kStaySafe, arena);
  head.sets_bytes = arena.size() - start;
}

LoadStatus LoadRegion(Bytes encoded, uint32_t states,
                      absl::Span<const uint32_t> angles, void* storage,
                      size_t& bytes) {
  Verdict verdict;
  Arena arena(storage, verdict);
  RegionLoader(states, angles, arena, verdict)
      .Load(Message({encoded.begin(), encoded.end()}, verdict));
  bytes = arena.size();
  return verdict.status();
}

}  // namespace reachmon::internal
