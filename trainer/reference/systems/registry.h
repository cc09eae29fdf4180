#pragma once

#include <vector>

#include "absl/strings/string_view.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// Every reference system but the swarms, which take a size.
const std::vector<System>& ReferenceSystems();

// Null where no reference system has this name.
const System* FindSystem(absl::string_view name);

}  // namespace reachmon::trainer
