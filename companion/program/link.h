#pragma once

#include <memory>
#include <optional>
#include <string>

#include "companion/mavlink/packet.h"

namespace reachmon::companion {

// Why `fly` cannot start or go on.
struct Failure {
  std::string message;  // Empty if there is none.
  bool is_usage = false;
};

// Where packets come from and go, and what the time is.
class Link {
 public:
  // From udp:HOST:PORT, tcp:HOST:PORT, serial:DEVICE[:BAUD] or tlog:FILE.
  static std::unique_ptr<Link> Open(const std::string& address,
                                    Failure& failure);
  virtual ~Link() = default;

  // The next packet, if one comes by `deadline`. It lasts until the next call.
  virtual std::optional<mavlink::Packet> Next(int64_t deadline) = 0;
  // That packet was the vehicle's, so answers go to where it came from.
  virtual void Adopt() {}
  // What cannot go at once is dropped.
  virtual void Send(std::string_view packet) = 0;
  // In microseconds since 1970. It never goes back.
  virtual int64_t Now() = 0;

  virtual bool is_live() const { return true; }
  virtual bool has_ended() const { return false; }
  // Why it is down, if that is known.
  const std::string& trouble() const { return trouble_; }

 protected:
  std::string trouble_;
};

}  // namespace reachmon::companion
