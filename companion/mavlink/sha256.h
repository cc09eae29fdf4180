#pragma once

#include <string>
#include <string_view>

namespace reachmon::mavlink {

// The 32 bytes of FIPS 180-4's digest. It is here so that the static program
// can be cross-compiled with no library of its target's.
std::string Sha256(std::string_view message);

}  // namespace reachmon::mavlink
