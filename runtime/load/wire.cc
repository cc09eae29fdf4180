#include "wire.h"

#include <cstddef>

namespace reachmon::internal {
namespace {

// Reads a varint or a fixed-width number at any alignment.
bool ReadValue(Cursor& cursor, WireType type, uint64_t& value) {
  value = 0;
  if (type == WireType::kVarint) {
    for (int shift = 0; shift < 64 && cursor.next != cursor.end; shift += 7) {
      const uint8_t byte = *cursor.next++;
      value |= uint64_t{byte & 0x7fu} << shift;
      if (byte < 0x80) return true;
    }
    return false;
  }
  const int size = type == WireType::kFixed32 ? 4 : 8;
  if (cursor.end - cursor.next < size) return false;
  std::memcpy(&value, cursor.next, size);
  cursor.next += size;
  return true;
}

bool ReadField(Cursor& cursor, Field& field) {
  field.start = cursor.next;
  uint64_t tag = 0;
  if (!ReadValue(cursor, WireType::kVarint, tag)) return false;
  field.number = static_cast<uint32_t>(tag) >> 3;
  field.type = static_cast<WireType>(tag & 7);
  if (field.number == 0 || tag > UINT32_MAX) return false;
  switch (field.type) {
    case WireType::kVarint:
    case WireType::kFixed32:
    case WireType::kFixed64:
      return ReadValue(cursor, field.type, field.value);
    case WireType::kBytes:
      if (!ReadValue(cursor, WireType::kVarint, field.value) ||
          field.value > static_cast<size_t>(cursor.end - cursor.next)) {
        return false;
      }
      field.payload = {cursor.next, cursor.next + field.value};
      cursor.next = field.payload.end;
      return true;
    case WireType::kGroupStart:
    case WireType::kGroupEnd:
      return true;
  }
  return false;
}

bool Fail(Cursor& cursor, FirstFault& fault) {
  cursor.next = cursor.end;
  return fault.Require(false, LoadStatus::kMalformed);
}

}  // namespace

bool NextField(Cursor& cursor, FirstFault& fault, Field& field) {
  size_t open_groups = 0;
  while (cursor.next != cursor.end) {
    if (!ReadField(cursor, field)) return Fail(cursor, fault);
    if (field.type == WireType::kGroupStart) {
      ++open_groups;
    } else if (field.type == WireType::kGroupEnd) {
      if (open_groups-- == 0) return Fail(cursor, fault);
    } else if (open_groups == 0) {
      return true;
    }
  }
  return open_groups != 0 && Fail(cursor, fault);
}

uint64_t Message::Last(uint32_t number, WireType type) const {
  uint64_t last = 0;
  Repeated values(*this, number, type);
  values.packable_ = false;
  while (values.Next()) last = values.value();
  return last;
}

uint32_t Message::Count(uint32_t number, WireType type) const {
  uint32_t count = 0;
  for (Repeated values(*this, number, type); values.Next(); ++count) {
    if (type != WireType::kFixed32) continue;
    // The rest of a packed run need not be read.
    const size_t rest =
        (values.packed_.end - values.packed_.next) / sizeof(float);
    values.packed_.next += rest * sizeof(float);
    count += rest;
  }
  return count;
}

Repeated::Repeated(const Message& message, uint32_t number, WireType type)
    : element_({}, message.fault()),
      child_(message.child_),
      number_(number),
      type_(type) {
  (child_ != 0 ? parent_ : fields_) = message.bytes_;
}

bool Repeated::NextOwnField() {
  while (!NextField(fields_, fault(), field_)) {
    if (!NextField(parent_, fault(), field_)) return false;
    if (field_.number == child_ && field_.type == WireType::kBytes) {
      fields_ = field_.payload;
    }
  }
  return true;
}

bool Repeated::Next() {
  while (packed_.next == packed_.end) {
    if (!fault().ok() || !NextOwnField()) return false;
    if (field_.number != number_) continue;
    element_.bytes_ = field_.payload;
    if (field_.type == type_) return true;
    if (field_.type == WireType::kBytes && packable_) packed_ = field_.payload;
  }
  return ReadValue(packed_, type_, field_.value) || Fail(packed_, fault());
}

}  // namespace reachmon::internal
