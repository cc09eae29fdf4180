#pragma once

#include "reachmon/internal/engine.h"

namespace reachmon::internal {

// Translates an encoded schema::Formulas into a program of core/formulas.h, and
// sets its size. With null `storage` it only measures.
LoadStatus LoadProgram(Bytes encoded, void* storage, size_t& bytes);

// The same from a model file, if the program and its slots fit in `memory`. It
// writes only if it returns kOk.
LoadStatus LoadFormulas(Bytes file, absl::Span<double> memory,
                        size_t& program_doubles);

}  // namespace reachmon::internal
