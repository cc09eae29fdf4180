#include "trainer/python/fences.h"

#include "trainer/io/fences/read_fence.h"
#include "trainer/python/block.h"

namespace reachmon::trainer {

HostFence MakeFence(const HostModel& model, const std::string& source,
                    bool is_path, std::optional<std::array<double, 2>> origin,
                    std::optional<bool> zones_are_inside, bool unite,
                    const py::object& listener) {
  FenceOptions options;
  options.unite = unite;
  if (origin) options.origin = {(*origin)[0], (*origin)[1]};
  if (zones_are_inside)
    options.zones = *zones_are_inside ? Side::kInside : Side::kOutside;
  return ResultOf(listener, [&](Reporter& reporter) {
    return is_path ? ReadFence(source, model.proto(), options, reporter)
                   : ParseFence(source, "the fence", model.proto(), options,
                                reporter);
  });
}

py::tuple RoomsOf(const HostFence& fence,
                  const std::vector<FenceEstimate>& answers) {
  static_assert(sizeof(FenceRoom) == 12);  // The package lays arrays over it.
  std::vector<FenceRoom> rooms;
  rooms.reserve(answers.size());
  for (const FenceEstimate& answer : answers) {
    rooms.push_back(IsPlaced(answer)
                        ? FenceRoom{answer.room.clearance,
                                    answer.room.time_to_risk,
                                    answer.room.zone + 2}
                        : FenceRoom{NAN, answer.room.time_to_risk, 0});
  }
  py::list names;
  for (int zone = -1; zone < static_cast<int>(fence.plan().zone_count); ++zone)
    names.append(ToText(fence.NameOf(zone)));
  return py::make_tuple(Block(std::move(rooms)), names);
}

}  // namespace reachmon::trainer
