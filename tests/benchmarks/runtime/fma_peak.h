#pragma once

#include <cstdint>

namespace reachmon::test {

// Does nothing but independent float multiply-adds in the widest registers that
// the processor has, and returns how many.
int64_t RunMultiplyAdds();

}  // namespace reachmon::test
