#pragma once

#include "toolchains/board.h"
#include "toolchains/firmware/protocol.h"

namespace reachmon {
namespace hil {

// Reads each request into `request`, and sends answer(the size of its body).
[[noreturn]] inline void Serve(Request& request, Reply (*answer)(size_t)) {
  static FrameReader<Request> reader;
  board::Start();
  Reply reply = {};
  for (bool answered = false;;) {
    const size_t size = reader.Take(board::ReadByte(), request);
    if (size < kRequestHeadBytes) continue;
    // The guard must not take one sample twice.
    if (!answered || reply.sequence != request.sequence)
      reply = answer(size - kRequestHeadBytes);
    reply.sequence = request.sequence;
    answered = true;
    WriteFrame(&reply, sizeof reply, board::WriteByte);
  }
}

}  // namespace hil
}  // namespace reachmon
