#pragma once

#include <map>
#include <string>

#include "companion/flight/outbox.h"
#include "companion/flight/timing.h"

namespace reachmon::companion {

// The vehicle's streams of messages. It keeps each in order, and asks for those
// that are wanted.
class Streams {
 public:
  void Want(uint32_t id, double interval);

  enum class Order { kInOrder, kLateOrRepeated, kAfterReboot };
  // For a readable packet of the vehicle's.
  Order Admit(const mavlink::Packet& packet, double now);

  void Tick(double now, Outbox& outbox);
  // For when the vehicle may have forgotten what was asked.
  void AskAgain(double now);

 private:
  struct Stream {
    double arrival = kLongAgo;
    std::string bytes;  // Of the last packet.
    uint8_t sequence = 0;
    // By the vehicle's clock, where the message has it.
    Rhythm rhythm;
    // A run of packets that are in order, but long behind that clock.
    int behind = 0;
    double latest_behind = 0;
  };

  static Order OrderByClock(double time, Stream& stream);

  std::map<std::pair<uint32_t, std::string>, Stream> streams_;
  std::map<uint32_t, double> wanted_;
  double next_round_ = 0;
  int rounds_ = 0;
};

// The seconds since the vehicle booted, or NaN if the packet does not say.
double BootTimeOf(const mavlink::Packet& packet);

}  // namespace reachmon::companion
