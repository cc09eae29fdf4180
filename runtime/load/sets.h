#pragma once

#include "arena.h"
#include "reachmon/internal/layout.h"
#include "wire.h"

namespace reachmon::internal {

// Translates a model's safe set and target. `head` has its sizes and angles.
void LoadSets(const Message& file, Arena& arena, Model& head);

}  // namespace reachmon::internal
