// The protocol between the host and the test firmware; see
// docs/guides/boards.md.
//
// A frame is a message and its CRC-32, escaped and delimited as in SLIP (RFC
// 1055), so a damaged frame costs only itself. Only the host starts an
// exchange. A reply echoes its request's sequence number, and a repeated
// request gets the same reply again. Both ends are little-endian.
//
// This is C++11 with no library, which every target has.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

namespace reachmon {
namespace hil {

enum class Operation : uint32_t {
  kWrite = 1,  // Stores the body at offset `argument` of the model file.
  kLoad,       // Loads the first `argument` bytes of the file.
  kEvaluate,   // The body is a state, and `argument` is the steps left.
  kBest,       // Likewise.
  kFilter,     // Likewise, but the pilot's input follows the state.
  kProfile,    // Likewise. The reply is the last estimate of the profile.
  kArm,        // Starts the guard afresh. The body is a GuardOptions.
  kGuard,      // The body is a state and any input, and `argument` its time.
  kIdentify,   // `argument` is a model's checksum. The status is an Identity.
  kDerive,  // As kEvaluate, but the body is raw signals, and `argument` their
            // time. kArm starts the deriver too, with the guard's period.
  // A fence is sent in these three. Heights are a floor and a ceiling.
  kPoints,  // Stores the body at offset `argument` of all the zones' numbers.
  kZone,    // Zone `argument`: heights, keep_out, first point, count, radius,
            // velocity.
  kFence,   // Sets the first `argument` zones: heights, unite. The status is a
            // fault.
  kCheck,   // As kEvaluate, in the fence. The age follows the state.
  kGuardCheck,  // Likewise for kGuard.
  kRoom,        // Of the last of those: the clearance, the time and the zone.
};

// As a height, or negated: no limit.
constexpr float kNoHeight = 1e30f;

enum Identity : uint8_t {
  kLoadsModels = 6,  // What a firmware says of an operation that it lacks.
  kHoldsThatModel,
  kHoldsAnotherModel,
  kFailsItsSelfTest,
};

constexpr size_t kMaxBodyFloats = 256;
// For kDerive.
constexpr size_t kMaxSignals = 32;
constexpr int kSamplesPerStep = 4;

struct Request {
  uint32_t sequence;
  Operation operation;
  int32_t argument;
  float threshold;
  float body[kMaxBodyFloats];  // Only as much as is needed is sent.
};
constexpr size_t kRequestHeadBytes = offsetof(Request, body);

struct Reply {
  uint32_t sequence;
  float probability;
  float lower;
  uint32_t ticks;
  uint32_t storage_bytes;  // What a model needs, after a successful kLoad.
  uint16_t stack_bytes;
  int16_t candidate;
  uint8_t status;  // A LoadStatus for kWrite and kLoad, else a Status.
  uint8_t accepted;
  uint8_t kept;
  uint8_t guard;  // The GuardBits() of a kGuard.
};

enum GuardBit : uint8_t {
  kFallback = 1,
  kDrift = 2,
  kLate = 4,
  kStepped = 8,
  kCompared = 16
};

template <typename Result>
uint8_t GuardBits(const Result& result) {
  return (result.fallback ? kFallback : 0) | (result.drift ? kDrift : 0) |
         (result.late ? kLate : 0) | (result.stepped ? kStepped : 0) |
         (result.compared ? kCompared : 0);
}

constexpr uint8_t kEnd = 0xc0;
constexpr uint8_t kEscape = 0xdb;
constexpr uint8_t kEscapedEnd = 0xdc;
constexpr uint8_t kEscapedEscape = 0xdd;

inline uint32_t FrameCrc(const uint8_t* bytes, size_t size) {
  uint32_t crc = 0xffffffff;
  for (size_t i = 0; i < size; ++i) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; ++bit)
      crc = (crc >> 1) ^ (crc % 2 != 0 ? 0xedb88320 : 0);
  }
  return ~crc;
}

// Calls put(byte) for each byte of the frame.
template <typename Put>
void WriteFrame(const void* message, size_t size, const Put& put) {
  const auto escaped = [&](uint8_t byte) {
    if (byte != kEnd && byte != kEscape) return put(byte);
    put(kEscape);
    put(byte == kEnd ? kEscapedEnd : kEscapedEscape);
  };
  const auto* bytes = static_cast<const uint8_t*>(message);
  put(kEnd);  // Ends any noise that came before.
  for (size_t i = 0; i < size; ++i) escaped(bytes[i]);
  const uint32_t crc = FrameCrc(bytes, size);
  for (int shift = 0; shift < 32; shift += 8) escaped(crc >> shift);
  put(kEnd);
}

template <typename Message>
class FrameReader {
 public:
  // If `byte` ends a sound frame, copies it to `message` and returns its size.
  // Otherwise returns zero.
  size_t Take(uint8_t byte, Message& message) {
    const bool escaped = escaped_;
    escaped_ = byte == kEscape;
    if (byte == kEnd) return Finish(message);
    if (escaped_) return 0;
    if (escaped) byte = byte == kEscapedEnd ? kEnd : kEscape;
    if (size_ < sizeof bytes_) bytes_[size_] = byte;
    if (size_ <= sizeof bytes_) ++size_;
    return 0;
  }

 private:
  size_t Finish(Message& message) {
    uint32_t crc = 0;
    const size_t size = size_ - sizeof crc;
    const bool whole = size_ > sizeof crc && size_ <= sizeof bytes_;
    size_ = 0;
    if (!whole) return 0;
    memcpy(&crc, bytes_ + size, sizeof crc);
    if (crc != FrameCrc(bytes_, size)) return 0;
    memcpy(&message, bytes_, size);
    return size;
  }

  uint8_t bytes_[sizeof(Message) + sizeof(uint32_t)] = {};
  size_t size_ = 0;  // One more than fits marks a frame that is too long.
  bool escaped_ = false;
};

}  // namespace hil
}  // namespace reachmon
