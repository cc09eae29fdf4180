// Gives any text to each reader of fences, and any bytes as zones to the
// runtime. A refused plan must leave the fence's memory usable.
#include <cstdlib>
#include <vector>

#include "reachmon/fence.h"
#include "trainer/io/fences/fence_draft.h"

namespace reachmon::trainer {
namespace {

// A zone is a byte of flags and a count, and then a byte for each coordinate.
// On so coarse a grid, edges often touch or run together.
void SetZones(absl::string_view bytes) {
  const std::vector<double> numbers(bytes.begin(), bytes.end());
  std::vector<FenceZone> zones;
  for (size_t at = 0; at < bytes.size() && zones.size() < 6;) {
    const auto flags = static_cast<uint8_t>(bytes[at++]);
    FenceZone zone = {numbers.data() + at, 1U + (flags & 7U), 0, false, {}, {}};
    at += 2 * zone.count;
    if (at > bytes.size()) break;
    zone.radius = zone.count == 1 ? 20 : 0;
    zone.keep_out = (flags & 8U) != 0;
    zone.heights = {(flags & 16U) != 0, (flags & 32U) != 0, 1, 5};
    zones.push_back(zone);
  }
  for (const bool unite : {false, true}) {
    std::vector<FenceCell> memory(100 + (bytes.size() % 8 * 300));
    DynamicFence fence(absl::MakeSpan(memory));
    (void)fence.Set({zones.data(), zones.size(), {}, unite, 0});
    if (fence.Set({nullptr, 0, {true, false, 0, 0}, false, 0}).fault !=
        REACHMON_FENCE_OK)
      std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::string_view text(reinterpret_cast<const char*>(data), size);
  for (const auto read :
       {ReadJsonFence, ReadKmlFence, ReadWaypointFence, ReadPointList}) {
    Reporter reporter;
    FenceDraft draft("fence", Side::kInside, /*has_height=*/true, reporter);
    read(text, draft).IgnoreError();
  }
  SetZones(text);
  return 0;
}

}  // namespace reachmon::trainer
