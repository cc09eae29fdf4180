#include "checksum.h"

#include <array>
#include <cstring>

#include "fields.h"
#include "wire.h"

namespace reachmon::internal {
namespace {

// Advances a CRC over `bits` zero bits.
constexpr uint32_t Shift(uint32_t crc, int bits) {
  for (int bit = 0; bit < bits; ++bit) crc = crc >> 1 ^ (crc & 1) * 0xedb88320;
  return crc;
}

template <size_t kSize>
constexpr std::array<uint32_t, kSize> ShiftTable(int bits) {
  std::array<uint32_t, kSize> table = {};
  for (uint32_t i = 0; i < kSize; ++i) table[i] = Shift(i, bits);
  return table;
}

// Half a byte at a time needs a table of only 64 bytes.
constexpr auto kNibbleTable = ShiftTable<16>(4);

// A 64-bit machine may load a model of megabytes, and can spare 8 KiB to take
// eight bytes at a time.
constexpr bool kSliced = sizeof(void*) == 8;
[[maybe_unused]] constexpr std::array<uint32_t, 256> kSliceTables[] = {
    ShiftTable<256>(64), ShiftTable<256>(56), ShiftTable<256>(48),
    ShiftTable<256>(40), ShiftTable<256>(32), ShiftTable<256>(24),
    ShiftTable<256>(16), ShiftTable<256>(8)};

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
  for (; kSliced && bytes.size() >= 8; bytes.remove_prefix(8)) {
    uint64_t word;
    std::memcpy(&word, bytes.data(), sizeof word);
    word ^= crc;
    crc = 0;
    for (int i = 0; i < 8; ++i) crc ^= kSliceTables[i][word >> 8 * i & 0xff];
  }
  for (const uint8_t byte : bytes) {
    crc ^= byte;
    crc = crc >> 4 ^ kNibbleTable[crc & 15];
    crc = crc >> 4 ^ kNibbleTable[crc & 15];
  }
  return ~crc;
}

LoadStatus VerifyChecksum(Bytes file) {
  FirstFault syntax;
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
