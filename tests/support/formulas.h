#pragma once

#include "schema/model.pb.h"

namespace reachmon::test {

// A random model of four states and one input, whose formulas use every
// operation. Its signals are a, b and c, and its step is 0.1 s.
schema::Model ModelWithFormulas();

}  // namespace reachmon::test
