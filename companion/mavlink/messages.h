// What MAVLink's messages hold.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace reachmon::mavlink {

// The ids that the code names.
enum Id : uint32_t {
  kHeartbeat = 0,
  kSysStatus = 1,
  kParamRequestRead = 20,
  kParamValue = 22,
  kLocalPositionNed = 32,
  kGlobalPositionInt = 33,
  kMissionCurrent = 42,
  kMissionRequestList = 43,
  kMissionCount = 44,
  kMissionAck = 47,
  kGpsGlobalOrigin = 49,
  kMissionRequestInt = 51,
  kMissionItemInt = 73,
  kCommandLong = 76,
  kCommandAck = 77,
  kHomePosition = 242,
  kExtendedSysState = 245,
  kNamedValueFloat = 251,
  kStatusText = 253,
};

// A number, an element of an array, or a text.
struct Field {
  enum Kind : char {
    kUnsigned = 'u',
    kSigned = 'i',
    kFloat = 'f',
    kText = 'c'
  };

  std::string name;  // Such as "q[0]".
  std::string_view unit;
  Kind kind = kUnsigned;
  size_t offset = 0;
  size_t bytes = 0;
};

struct Definition {
  // Null if there is none.
  const Field* Find(std::string_view field) const;

  uint32_t id = 0;
  std::string_view name;
  // The byte that ties a packet's checksum to this layout.
  uint8_t crc_extra = 0;
  std::vector<Field> fields = {};  // Empty where only the name is known.
  size_t base_bytes = 0;           // Without the extensions.
  size_t bytes = 0;
  int instance = -1;  // The field that tells, say, two batteries apart.
};

// Null for an id of another dialect.
const Definition* FindDefinition(uint32_t id);

// The name of a message's stream, such as "ATTITUDE" or "BATTERY_STATUS[1]".
std::string StreamName(const Definition& definition, std::string_view instance);

// One number of a vehicle's telemetry.
struct Column {
  std::string stream;
  const Definition* definition;
  const Field* field;
};
// From a name such as "ATTITUDE.roll", in any letter case.
std::optional<Column> FindColumn(std::string_view name);

}  // namespace reachmon::mavlink
