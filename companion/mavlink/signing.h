#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "companion/mavlink/packet.h"

namespace reachmon::mavlink {

// The 32 bytes of a key, from a file that has them as 64 hexadecimal digits, as
// they are, or followed by PX4's 8 bytes of time.
std::optional<std::string> ParseKey(std::string_view file);

// MAVLink 2 signing on one link. Times are seconds since 1970.
class Signer {
 public:
  explicit Signer(std::string key) : key_(std::move(key)) {}

  enum class Verdict { kGood, kUnsigned, kWrongKey, kTooOld, kRepeated };
  Verdict Check(const Packet& packet, double now);
  // `packet` has the form kToBeSigned.
  void Sign(std::string& packet, double now);

 private:
  std::string Signature(std::string_view bytes) const;
  void Advance(double now);

  std::string key_;
  // Stamps count 10 microseconds since 2015. Ours is the latest that is known,
  // so a computer without a clock takes the vehicle's time.
  uint64_t stamp_ = 0;
  std::map<uint32_t, uint64_t> latest_;  // By system, component and link.
};

}  // namespace reachmon::mavlink
