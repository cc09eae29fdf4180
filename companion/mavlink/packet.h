// Packets of MAVLink 1 and 2, as bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "companion/mavlink/messages.h"

namespace reachmon::mavlink {

inline constexpr size_t kMostPacketBytes = 280;
inline constexpr size_t kSignatureBytes = 13;

struct Address {
  uint8_t system = 0;
  uint8_t component = 0;

  bool operator==(const Address& other) const {
    return system == other.system && component == other.component;
  }
};

// A packet whose checksum holds. It points into bytes that must outlive it.
struct Packet {
  // What a packet leaves off its end is zero. A field that the message does not
  // have is NaN.
  double Number(const Field& field) const;
  double Number(std::string_view field) const;
  std::string_view Text(const Field& field) const;
  std::string_view Text(std::string_view field) const;

  bool is_readable() const {
    return definition != nullptr && !definition->fields.empty();
  }
  // These two are for a readable packet.
  std::string Instance() const;
  std::string Stream() const { return StreamName(*definition, Instance()); }
  // Whether this is the heartbeat of an autopilot, and not that of a ground
  // station, a gimbal or the like.
  bool AnnouncesVehicle() const;

  std::string_view bytes;
  std::string_view payload;
  uint32_t id = 0;
  const Definition* definition = nullptr;  // Null for another dialect's.
  Address sender;
  uint8_t sequence = 0;
  bool is_version_2 = false;
  bool is_signed = false;
};

// The packet with which `bytes` begin, if any.
std::optional<Packet> ParsePacket(std::string_view bytes);
// Whether they begin like a packet, but end before it would.
bool IsCutShort(std::string_view bytes);

// Finds the packets in a stream that may have noise and gaps.
class Splitter {
 public:
  // Ends the life of the packets that Next() gave.
  void Append(std::string_view bytes);
  std::optional<Packet> Next();

 private:
  std::string buffer_;
  size_t next_ = 0;
};

// A message to send. Its fields start as zero.
class Message {
 public:
  explicit Message(Id id);

  // A field that the message does not have is passed over.
  Message& Set(std::string_view name, double value);
  Message& Set(std::string_view name, std::string_view text);

  // MAVLink 1 cannot carry these.
  bool UsesExtensions() const;

  enum class Form { kVersion1, kVersion2, kToBeSigned };
  std::string Encode(Address sender, uint8_t sequence, Form form) const;

 private:
  const Definition& definition_;
  std::string payload_;
};

// The low bytes of a number, least first, and the reverse.
std::string LittleEndian(uint64_t value, size_t bytes);
uint64_t FromLittleEndian(std::string_view bytes);

// In a .tlog, each packet follows its time, in microseconds since 1970.
inline constexpr size_t kStampBytes = 8;
std::string EncodeStamp(int64_t microseconds);
struct StampedPacket {
  int64_t microseconds;
  Packet packet;
};
// The record with which `bytes` begin, if any.
std::optional<StampedPacket> ParseRecord(std::string_view bytes);

}  // namespace reachmon::mavlink
