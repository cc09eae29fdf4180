#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>

#include "trainer/core/base/nan.h"

// Numbers as binary files store them, at any alignment.
namespace reachmon::trainer {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

struct ScalarType {
  enum Kind { kFloat, kSigned, kUnsigned };
  Kind kind = kFloat;
  int bytes = 8;  // 1 (not for a float), 2, 4 or 8.
  bool big_endian = false;
};

template <typename T>
T LoadScalar(const char* bytes, bool big_endian = false) {
  char ordered[sizeof(T)];
  std::memcpy(ordered, bytes, sizeof(T));
  if (big_endian) std::reverse(ordered, ordered + sizeof(T));
  T value;
  std::memcpy(&value, ordered, sizeof(T));
  return value;
}

// IEEE 754 binary16.
inline double HalfToDouble(uint16_t bits) {
  const int exponent = (bits >> 10) & 31;
  const int fraction = bits & 1023;
  double size = std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 0) size = std::ldexp(fraction, -24);
  if (exponent == 31) {
    size = fraction == 0 ? std::numeric_limits<double>::infinity() : kNan;
  }
  return (bits >> 15) != 0 ? -size : size;
}

inline double DecodeScalar(ScalarType type, const char* bytes) {
  const auto load = [&](auto zero) {
    return static_cast<double>(
        LoadScalar<decltype(zero)>(bytes, type.big_endian));
  };
  const bool is_signed = type.kind == ScalarType::kSigned;
  const bool is_float = type.kind == ScalarType::kFloat;
  switch (type.bytes) {
    case 1:
      return is_signed ? load(int8_t{}) : load(uint8_t{});
    case 2:
      if (is_float) {
        return HalfToDouble(LoadScalar<uint16_t>(bytes, type.big_endian));
      }
      return is_signed ? load(int16_t{}) : load(uint16_t{});
    case 4:
      if (is_float) return load(float{});
      return is_signed ? load(int32_t{}) : load(uint32_t{});
    default:
      if (is_float) return load(double{});
      return is_signed ? load(int64_t{}) : load(uint64_t{});
  }
}

}  // namespace reachmon::trainer
