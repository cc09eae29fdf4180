#include "companion/mavlink/packet.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "companion/mavlink/crc.h"

namespace reachmon::mavlink {
namespace {

constexpr char kStart1 = '\xFE';
constexpr char kStart2 = '\xFD';
constexpr uint8_t kSignedFlag = 1;
constexpr size_t kChecksumBytes = 2;

size_t HeaderBytes(char start) { return start == kStart2 ? 10 : 6; }

// The size of the packet that would begin here, or else 0.
size_t ClaimedSize(std::string_view bytes) {
  if (bytes.empty() || (bytes[0] != kStart1 && bytes[0] != kStart2)) return 0;
  const size_t header = HeaderBytes(bytes[0]);
  if (bytes.size() < header) return header;
  const uint8_t flags = bytes[0] == kStart2 ? bytes[2] : 0;
  // Any other flag changes the packet in a way that is not known.
  if (flags > kSignedFlag) return 0;
  return header + static_cast<uint8_t>(bytes[1]) + kChecksumBytes +
         flags * kSignatureBytes;
}

// Without the layout, any CRC_EXTRA may be the right one. That still refuses
// all but one in 256 of what is noise.
bool ChecksumHolds(Crc body, const Definition* definition, uint16_t checksum) {
  if (definition != nullptr)
    return body.Add(definition->crc_extra).value() == checksum;
  for (int extra = 0; extra <= UINT8_MAX; ++extra) {
    if (Crc(body).Add(static_cast<uint8_t>(extra)).value() == checksum)
      return true;
  }
  return false;
}

std::string_view BytesOf(const Field& field, std::string_view payload) {
  return payload.substr(std::min(field.offset, payload.size()), field.bytes);
}

}  // namespace

std::string LittleEndian(uint64_t value, size_t bytes) {
  std::string text;
  for (; text.size() < bytes; value >>= 8) text += static_cast<char>(value);
  return text;
}

uint64_t FromLittleEndian(std::string_view bytes) {
  uint64_t value = 0;
  for (size_t i = bytes.size(); i-- > 0;)
    value = value << 8 | static_cast<uint8_t>(bytes[i]);
  return value;
}

std::string EncodeStamp(int64_t microseconds) {
  return LittleEndian(__builtin_bswap64(microseconds), kStampBytes);
}

std::optional<StampedPacket> ParseRecord(std::string_view bytes) {
  if (bytes.size() < kStampBytes) return std::nullopt;
  const uint64_t stamp =
      __builtin_bswap64(FromLittleEndian(bytes.substr(0, kStampBytes)));
  // No checksum covers a stamp. Past the year 2112, it is surely damaged.
  if (stamp >> 52 != 0) return std::nullopt;
  const std::optional<Packet> packet = ParsePacket(bytes.substr(kStampBytes));
  if (!packet) return std::nullopt;
  return StampedPacket{static_cast<int64_t>(stamp), *packet};
}

double Packet::Number(const Field& field) const {
  const uint64_t bits = FromLittleEndian(BytesOf(field, payload));
  if (field.kind == Field::kText) return NAN;
  if (field.kind == Field::kFloat) {
    const auto word = static_cast<uint32_t>(bits);
    float value = 0;
    std::memcpy(&value, &word, sizeof value);
    return value;
  }
  const uint64_t sign =
      field.kind == Field::kSigned ? uint64_t{1} << (8 * field.bytes - 1) : 0;
  return static_cast<double>(bits ^ sign) - static_cast<double>(sign);
}

double Packet::Number(std::string_view field) const {
  const Field* found = is_readable() ? definition->Find(field) : nullptr;
  return found == nullptr ? NAN : Number(*found);
}

std::string_view Packet::Text(const Field& field) const {
  const std::string_view text = BytesOf(field, payload);
  return text.substr(0, text.find('\0'));
}

std::string_view Packet::Text(std::string_view field) const {
  const Field* found = is_readable() ? definition->Find(field) : nullptr;
  return found == nullptr ? std::string_view() : Text(*found);
}

std::string Packet::Instance() const {
  if (definition->instance < 0) return "";
  const Field& field = definition->fields[definition->instance];
  if (field.kind == Field::kText) return std::string(Text(field));
  return std::to_string(static_cast<int>(Number(field)));
}

bool Packet::AnnouncesVehicle() const {
  constexpr int kNoAutopilot = 8;
  // The values of MAV_TYPE for trackers, ground stations and parts.
  constexpr int kOthers[] = {5,  6,  18, 26, 27, 30, 31, 32, 33, 34,
                             36, 37, 38, 39, 40, 41, 42, 44, 48, 49};
  return id == kHeartbeat && sender.system != 0 &&
         Number("autopilot") != kNoAutopilot &&
         std::count(std::begin(kOthers), std::end(kOthers), Number("type")) ==
             0;
}

std::optional<Packet> ParsePacket(std::string_view bytes) {
  const size_t size = ClaimedSize(bytes);
  if (size == 0 || size > bytes.size()) return std::nullopt;
  const size_t header = HeaderBytes(bytes[0]);
  Packet packet;
  packet.bytes = bytes.substr(0, size);
  packet.payload = bytes.substr(header, static_cast<uint8_t>(bytes[1]));
  packet.is_version_2 = bytes[0] == kStart2;
  packet.is_signed = packet.is_version_2 && bytes[2] != 0;
  const size_t at = packet.is_version_2 ? 4 : 2;
  packet.sequence = bytes[at];
  packet.sender = {static_cast<uint8_t>(bytes[at + 1]),
                   static_cast<uint8_t>(bytes[at + 2])};
  packet.id = FromLittleEndian(bytes.substr(at + 3, header - at - 3));
  packet.definition = FindDefinition(packet.id);
  const size_t end = header + packet.payload.size();
  if (!ChecksumHolds(Crc().Add(bytes.substr(1, end - 1)), packet.definition,
                     FromLittleEndian(bytes.substr(end, kChecksumBytes))))
    return std::nullopt;
  return packet;
}

bool IsCutShort(std::string_view bytes) {
  return ClaimedSize(bytes) > bytes.size();
}

void Splitter::Append(std::string_view bytes) {
  buffer_.erase(0, std::exchange(next_, 0)).append(bytes);
}

// A false start may claim bytes that have yet to come. A packet that is found
// beyond it does not wait for them.
std::optional<Packet> Splitter::Next() {
  bool waiting = false;
  for (size_t at = next_; at < buffer_.size(); ++at) {
    const std::string_view rest = std::string_view(buffer_).substr(at);
    const std::optional<Packet> packet = ParsePacket(rest);
    // One that cannot be wholly checked may be noise, and have others within.
    if (packet && packet->definition != nullptr) {
      next_ = at + packet->bytes.size();
      return packet;
    }
    waiting = waiting || IsCutShort(rest);
    if (!waiting) next_ = at + 1;
  }
  return std::nullopt;
}

Message::Message(Id id)
    : definition_(*FindDefinition(id)), payload_(definition_.bytes, '\0') {}

Message& Message::Set(std::string_view name, double value) {
  const Field* field = definition_.Find(name);
  if (field == nullptr) return *this;
  uint32_t bits = 0;
  if (field->kind == Field::kFloat) {
    const auto narrow = static_cast<float>(value);
    std::memcpy(&bits, &narrow, sizeof bits);
  } else {
    bits = static_cast<uint32_t>(static_cast<int64_t>(value));
  }
  return Set(name, LittleEndian(bits, sizeof bits));
}

Message& Message::Set(std::string_view name, std::string_view text) {
  if (const Field* field = definition_.Find(name))
    text.copy(&payload_[field->offset], field->bytes);
  return *this;
}

bool Message::UsesExtensions() const {
  return payload_.find_first_not_of('\0', definition_.base_bytes) !=
         std::string::npos;
}

std::string Message::Encode(Address sender, uint8_t sequence, Form form) const {
  const bool second = form != Form::kVersion1;
  // Version 2 leaves off the zeros at the end, but for one byte.
  const size_t size =
      second ? std::max<size_t>(payload_.find_last_not_of('\0') + 1, 1)
             : definition_.base_bytes;
  std::string body = LittleEndian(size, 1);
  if (second)
    body += LittleEndian(form == Form::kToBeSigned ? kSignedFlag : 0, 2);
  body += {static_cast<char>(sequence), static_cast<char>(sender.system),
           static_cast<char>(sender.component)};
  body += LittleEndian(definition_.id, second ? 3 : 1);
  body += payload_.substr(0, size);
  return (second ? kStart2 : kStart1) + body +
         LittleEndian(Crc().Add(body).Add(definition_.crc_extra).value(),
                      kChecksumBytes);
}

}  // namespace reachmon::mavlink
