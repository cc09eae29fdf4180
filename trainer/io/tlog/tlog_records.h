#pragma once

#include <cstdint>

#include "companion/mavlink/packet.h"
#include "trainer/io/bytes/byte_window.h"

namespace reachmon::trainer {

// Walks over the packets of a .tlog, and over any damage between them.
class TlogRecords {
 public:
  // `source` allows random access, and outlives the records.
  explicit TlogRecords(const Source& source) : window_(source) {}

  // Returns false after the last.
  absl::StatusOr<bool> Next();
  // These are valid until the next call.
  const mavlink::Packet& packet() const { return record_.packet; }
  int64_t microseconds() const { return record_.microseconds; }

  int64_t damaged_bytes() const { return damaged_bytes_; }
  bool cut_off() const { return cut_off_; }

 private:
  ByteWindow window_;
  int64_t offset_ = 0;
  mavlink::StampedPacket record_ = {};
  int64_t damaged_bytes_ = 0;
  bool cut_off_ = false;
};

}  // namespace reachmon::trainer
