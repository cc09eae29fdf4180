#pragma once

#include <cstdint>
#include <string_view>

namespace reachmon::mavlink {

// CRC-16/MCRF4XX.
class Crc {
 public:
  Crc& Add(uint8_t byte) {
    auto mixed = static_cast<uint8_t>(byte ^ value_);
    mixed ^= mixed << 4;
    value_ = (value_ >> 8) ^ (mixed << 8) ^ (mixed << 3) ^ (mixed >> 4);
    return *this;
  }
  Crc& Add(std::string_view bytes) {
    for (const char byte : bytes) Add(static_cast<uint8_t>(byte));
    return *this;
  }
  uint16_t value() const { return value_; }

 private:
  uint16_t value_ = 0xFFFF;
};

}  // namespace reachmon::mavlink
