#pragma once

#include <vector>

#include "companion/mavlink/packet.h"

namespace reachmon::companion {

// MAV_COMP_ID_ONBOARD_COMPUTER4. Other programs mostly take the first.
inline constexpr uint8_t kOurComponent = 194;

// The values of MAV_CMD that are sent.
enum Command { kSetMode = 176, kSetInterval = 511, kRequestMessage = 512 };

// Messages that wait to be sent. Their target is filled in later.
using Outbox = std::vector<mavlink::Message>;

inline mavlink::Message CommandOf(Command command, double first,
                                  double second = 0, double third = 0) {
  return mavlink::Message(mavlink::kCommandLong)
      .Set("command", command)
      .Set("param1", first)
      .Set("param2", second)
      .Set("param3", third);
}

// Whether a reply is for us, or for everybody.
inline bool IsForUs(const mavlink::Packet& reply) {
  const double system = reply.Number("target_system");
  const double component = reply.Number("target_component");
  return (system == 0 || system == reply.sender.system) &&
         (component == 0 || component == kOurComponent);
}

}  // namespace reachmon::companion
