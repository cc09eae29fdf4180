#include "toolchains/hil/link.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::hil {
namespace {

// How long a target may think before a request is repeated. Repeating early
// does no harm, since a late reply still counts.
constexpr absl::Duration kFirstPatience = absl::Milliseconds(40);
constexpr absl::Duration kLongestPatience = absl::Milliseconds(500);
constexpr int kBitsPerByte = 10;

absl::Status Failure(const std::string& device, absl::string_view what) {
  return absl::UnavailableError(
      absl::StrCat(device, ": ", what, ": ", std::strerror(errno)));
}

}  // namespace

absl::StatusOr<Descriptor> OpenSerial(const std::string& device, int baud) {
  std::string error;
  Descriptor port = companion::OpenSerial(device, baud, error);
  if (!port.is_open()) return absl::UnavailableError(error);
  return port;
}

// A random start keeps a reply to an earlier run from passing for a new one.
Link::Link(std::string device, Descriptor port, const LinkOptions& options)
    : device_(std::move(device)),
      port_(std::move(port)),
      options_(options),
      sequence_(std::random_device()()) {}

absl::StatusOr<Link> Link::Open(const std::string& device,
                                const LinkOptions& options) {
  ASSIGN_OR_RETURN(Descriptor port, OpenSerial(device, options.baud));
  return Link(device, std::move(port), options);
}

absl::StatusOr<bool> Link::Wait(short event, absl::Time deadline) const {
  const int64_t left = absl::ToInt64Milliseconds(deadline - absl::Now());
  pollfd wanted = {port_.get(), event, 0};
  if (left < 0 || poll(&wanted, 1, static_cast<int>(left) + 1) <= 0)
    return false;
  if ((wanted.revents & (POLLHUP | POLLERR)) == 0) return true;
  return absl::UnavailableError(
      absl::StrCat(device_, ": the target was disconnected"));
}

absl::StatusOr<bool> Link::Send(absl::string_view frame,
                                absl::Time deadline) const {
  while (!frame.empty()) {
    ASSIGN_OR_RETURN(const bool ready, Wait(POLLOUT, deadline));
    if (!ready) return false;
    const ssize_t sent = write(port_.get(), frame.data(), frame.size());
    if (sent < 0 && errno != EAGAIN) return Failure(device_, "cannot write");
    if (sent > 0) frame.remove_prefix(sent);
  }
  return true;
}

absl::StatusOr<bool> Link::Receive(Reply& reply, absl::Time deadline) {
  for (;;) {
    ASSIGN_OR_RETURN(const bool ready, Wait(POLLIN, deadline));
    if (!ready) return false;
    uint8_t bytes[256];
    const ssize_t count = read(port_.get(), bytes, sizeof bytes);
    if (count < 0 && errno != EAGAIN) return Failure(device_, "cannot read");
    // What follows the reply can only be its duplicates.
    for (ssize_t i = 0; i < count; ++i) {
      if (reader_.Take(bytes[i], reply) == sizeof reply &&
          reply.sequence == sequence_)
        return true;
    }
  }
}

absl::StatusOr<Reply> Link::Exchange(Request& request, size_t body_bytes) {
  request.sequence = ++sequence_;
  std::string frame;
  WriteFrame(&request, kRequestHeadBytes + body_bytes,
             [&](uint8_t byte) { frame.push_back(static_cast<char>(byte)); });
  const absl::Duration on_wire =
      absl::Seconds(1) * ((frame.size() + 2 * sizeof(Reply)) * kBitsPerByte) /
      options_.baud;

  const absl::Time deadline = absl::Now() + options_.timeout;
  for (absl::Duration patience = kFirstPatience; absl::Now() < deadline;
       patience = std::min(2 * patience, kLongestPatience), ++repeats_) {
    ASSIGN_OR_RETURN(const bool sent, Send(frame, deadline));
    if (!sent) continue;
    Reply reply;
    ASSIGN_OR_RETURN(
        const bool answered,
        Receive(reply, std::min(deadline, absl::Now() + on_wire + patience)));
    if (answered) return reply;
  }
  return absl::DeadlineExceededError(
      absl::StrCat(device_, ": timed out: the target gave no valid reply in ",
                   absl::FormatDuration(options_.timeout),
                   "; check that it runs the monitor firmware, its wiring and "
                   "the baud rate"));
}

}  // namespace reachmon::hil
