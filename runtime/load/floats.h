#pragma once

#include "../src/arithmetic.h"
#include "wire.h"

namespace reachmon::internal {

inline float AsFloat(uint64_t bits) {
  return FloatOf(static_cast<uint32_t>(bits));
}

// Reads a repeated float field of a known length.
class Floats {
 public:
  enum Presence { kRequired, kOptional };

  Floats(const Message& message, uint32_t field, uint64_t length,
         Presence presence = kRequired)
      : values_(message, field, WireType::kFixed32), fault_(message.fault()) {
    const uint32_t count = message.Count(field, WireType::kFixed32);
    fault_.Require(count == length || (count == 0 && presence == kOptional));
  }

  // The next value, or zero if the field is absent.
  float Finite() {
    const float value = values_.NextFloat(0);
    fault_.Require(IsFinite(value), LoadStatus::kNotFinite);
    return value;
  }

  // The next value, which may be infinite.
  float Bound(float absent) {
    const float value = values_.NextFloat(absent);
    fault_.Require(!IsNan(value), LoadStatus::kNotFinite);
    return value;
  }

 private:
  Repeated values_;
  FirstFault& fault_;
};

}  // namespace reachmon::internal
