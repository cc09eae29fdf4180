#include "checksum.h"

#include <array>

#include "fields.h"
#include "wire.h"

namespace reachmon::internal {
namespace {

// Half a byte at a time needs a table of only 64 bytes.
constexpr std::array<uint32_t, 16> kCrcTable = [] {
  std::array<uint32_t, 16> table = {};
  for (uint32_t nibble = 0; nibble < 16; ++nibble) {
    uint32_t crc = nibble;
    for (int bit = 0; bit < 4; ++bit) crc = crc >> 1 ^ (crc & 1) * 0xedb88320;
    table[nibble] = crc;
  }
  return table;
}();

Bytes Between(const uint8_t* begin, const uint8_t* end) {
  return {begin, static_cast<size_t>(end - begin)};
}

// Whether a file that does not parse still ends in the tag or the value of its
// checksum field. Then it was damaged rather than cut short.
bool EndsInChecksum(Bytes file) {
  constexpr uint32_t kTag =
      model_field::kChecksum << 3 | static_cast<uint32_t>(WireType::kFixed32);
  constexpr size_t kFieldBytes = 6;
  if (file.size() < kFieldBytes) return false;
  const uint8_t* field = file.end() - kFieldBytes;
  uint32_t value = 0;
  for (int i = 5; i >= 2; --i) value = value << 8 | field[i];
  return (field[0] == (kTag % 128 | 128) && field[1] == kTag / 128) ||
         value == Crc32(Between(file.begin(), field));
}

}  // namespace

uint32_t Crc32(Bytes bytes, uint32_t crc) {
  crc = ~crc;
  for (const uint8_t byte : bytes) {
    crc ^= byte;
    crc = crc >> 4 ^ kCrcTable[crc & 15];
    crc = crc >> 4 ^ kCrcTable[crc & 15];
  }
  return ~crc;
}

LoadStatus VerifyChecksum(Bytes file) {
  Verdict syntax;
  Cursor cursor = {file.begin(), file.end()};
  Cursor found;
  uint64_t expected = 0;
  for (Field field; NextField(cursor, syntax, field);) {
    if (field.number == model_field::kChecksum &&
        field.type == WireType::kFixed32) {
      found = {field.start, cursor.next};
      expected = field.value;
    }
  }
  if (found.next == nullptr) {
    return EndsInChecksum(file) ? LoadStatus::kCorrupt : LoadStatus::kTruncated;
  }
  const uint32_t crc = Crc32(Between(found.end, file.end()),
                             Crc32(Between(file.begin(), found.next)));
  return crc == expected ? LoadStatus::kOk : LoadStatus::kCorrupt;
}

}  // namespace reachmon::internal
