#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "trainer/core/fence/host_fence.h"
#include "trainer/python/job.h"

namespace reachmon::trainer {

// `source` is a path, or else the content of a fence's file.
HostFence MakeFence(const HostModel& model, const std::string& source,
                    bool is_path, std::optional<std::array<double, 2>> origin,
                    std::optional<bool> zones_are_inside, bool unite,
                    const py::object& listener);

// A block of each answer's room, and the names that its zone indexes from 1.
py::tuple RoomsOf(const HostFence& fence,
                  const std::vector<FenceEstimate>& answers);

}  // namespace reachmon::trainer
