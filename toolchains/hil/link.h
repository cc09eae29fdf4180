#pragma once

#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "companion/program/descriptor.h"
#include "toolchains/firmware/protocol.h"

namespace reachmon::hil {

using companion::Descriptor;

struct LinkOptions {
  int baud = 115200;
  // For one exchange, with all of its repeats.
  absl::Duration timeout = absl::Seconds(20);
};

// Opens a terminal device for raw, non-blocking 8N1 bytes.
absl::StatusOr<Descriptor> OpenSerial(const std::string& device, int baud);

// The host's end of a serial line. It repeats a request until its reply comes.
class Link {
 public:
  static absl::StatusOr<Link> Open(const std::string& device,
                                   const LinkOptions& options = {});

  // Sets the request's sequence number.
  absl::StatusOr<Reply> Exchange(Request& request, size_t body_bytes);

  int repeats() const { return repeats_; }

 private:
  Link(std::string device, Descriptor port, const LinkOptions& options);

  // Each gives false if the deadline came first.
  absl::StatusOr<bool> Wait(short event, absl::Time deadline) const;
  absl::StatusOr<bool> Send(absl::string_view frame, absl::Time deadline) const;
  absl::StatusOr<bool> Receive(Reply& reply, absl::Time deadline);

  std::string device_;
  Descriptor port_;
  LinkOptions options_;
  FrameReader<Reply> reader_;
  uint32_t sequence_;
  int repeats_ = 0;
};

}  // namespace reachmon::hil
