#pragma once

#include <cstdint>

#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

inline constexpr int64_t kMatHeaderBytes = 128;

// Whether a version 5 MATLAB file is whole: each array holds as many numbers as
// it declares, and compressed data meets its checksum. matio checks neither,
// and would give zeros or a neighbour's bytes. `source` allows random access.
bool IsSoundMat5(const Source& source);

}  // namespace reachmon::trainer
