// A reader for the protobuf wire format that neither allocates nor recurses.
//
// Invariants: no read passes the end of its message; every step consumes at
// least one byte; and an invalid encoding records the fault kMalformed and
// ends the walk. A field with an unexpected wire type is unknown and skipped,
// as in libprotobuf.
#pragma once

#include <cstdint>
#include <cstring>

#include "reachmon/internal/engine.h"

namespace reachmon::internal {

// Remembers the first requirement that fails.
class FirstFault {
 public:
  bool Require(bool condition,
               LoadStatus otherwise = LoadStatus::kInconsistent) {
    if (!condition && ok()) status_ = otherwise;
    return ok();
  }
  bool ok() const { return status_ == LoadStatus::kOk; }
  LoadStatus status() const { return status_; }

 private:
  LoadStatus status_ = LoadStatus::kOk;
};

enum class WireType : uint8_t {
  kVarint = 0,
  kFixed64 = 1,
  kBytes = 2,
  kGroupStart = 3,
  kGroupEnd = 4,
  kFixed32 = 5,
};

// The bytes of a message that are still to be read.
struct Cursor {
  const uint8_t* next = nullptr;
  const uint8_t* end = nullptr;
};

struct Field {
  const uint8_t* start = nullptr;  // Of the tag.
  uint32_t number = 0;
  WireType type = WireType::kVarint;
  uint64_t value = 0;
  Cursor payload;  // For kBytes.
};

// Reads the next field outside any group. False at the end or on a fault.
bool NextField(Cursor& cursor, FirstFault& fault, Field& field);

class Message {
 public:
  Message(Cursor bytes, FirstFault& fault) : bytes_(bytes), fault_(&fault) {}

  // A singular message field, with all of its occurrences merged. The result
  // cannot itself be asked for a Child().
  Message Child(uint32_t number) const {
    Message child = *this;
    child.child_ = number;
    return child;
  }

  // The last value of a singular field, or zero.
  uint64_t Last(uint32_t number, WireType type) const;
  uint32_t Uint32(uint32_t number) const {
    return static_cast<uint32_t>(Last(number, WireType::kVarint));
  }
  // The length of a repeated field.
  uint32_t Count(uint32_t number, WireType type) const;

  FirstFault& fault() const { return *fault_; }

 private:
  friend class Repeated;

  Cursor bytes_;
  FirstFault* fault_;
  uint32_t child_ = 0;
};

// The values of one field in order, whether packed or not.
class Repeated {
 public:
  Repeated(const Message& message, uint32_t number, WireType type);

  bool Next();
  // For a field of floats: the next one, or else `absent`.
  float NextFloat(float absent) {
    float value = absent;
    if (packed_.end - packed_.next >= 4) {
      std::memcpy(&value, packed_.next, sizeof value);
      packed_.next += sizeof value;
    } else if (Next()) {
      std::memcpy(&value, &field_.value, sizeof value);
    }
    return value;
  }
  uint64_t value() const { return field_.value; }
  // Valid until the next call of Next().
  const Message& message() const { return element_; }

 private:
  friend class Message;

  bool NextOwnField();
  FirstFault& fault() const { return element_.fault(); }

  Message element_;
  uint32_t child_;
  uint32_t number_;
  WireType type_;
  bool packable_ = true;
  Cursor parent_;
  Cursor fields_;
  Cursor packed_;
  Field field_;
};

}  // namespace reachmon::internal
