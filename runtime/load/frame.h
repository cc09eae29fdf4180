// The part of a model that only the PATH link has.
#pragma once

#include "arena.h"
#include "wire.h"

namespace reachmon::internal {

// Sets the size of z, and checks the other sizes in `head`.
bool ReadFrameSizes(const Message& file, Model& head);

uint32_t FrameDriftTests(const Message& file);

// Appends the table of core/frame.h. The rest of `head` is complete.
void LoadFrame(const Message& file, Arena& arena, Model& head);

}  // namespace reachmon::internal
