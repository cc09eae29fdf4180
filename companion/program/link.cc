#include "companion/program/link.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>
#include <chrono>
#include <functional>

#include "companion/program/descriptor.h"
#include "companion/program/endpoint.h"

namespace reachmon::companion {
namespace {

constexpr int64_t kSecond = 1'000'000;

template <typename Clock>
int64_t MicrosecondsOf() {
  return std::chrono::duration_cast<std::chrono::microseconds>(
             Clock::now().time_since_epoch())
      .count();
}

class LiveLink : public Link {
 public:
  std::optional<mavlink::Packet> Next(int64_t deadline) final {
    if (auto packet = splitter_.Next()) return packet;
    pollfd wanted = {Prepare(), POLLIN, 0};
    const int64_t wait = std::max<int64_t>(deadline - Now(), 0) / 1000 + 1;
    if (poll(&wanted, 1, static_cast<int>(wait)) <= 0) return std::nullopt;
    splitter_.Append({buffer_, Read(buffer_, sizeof buffer_)});
    return splitter_.Next();
  }

  // A clock that is set in flight does not move it. No two times are the same,
  // so that a record keeps its order.
  int64_t Now() final {
    return now_ = std::max(now_ + 1,
                           boot_ + MicrosecondsOf<std::chrono::steady_clock>());
  }

 private:
  // The descriptor to wait for, or -1.
  virtual int Prepare() = 0;
  virtual size_t Read(char* into, size_t size) = 0;

  int64_t boot_ = MicrosecondsOf<std::chrono::system_clock>() -
                  MicrosecondsOf<std::chrono::steady_clock>();
  int64_t now_ = 0;
  mavlink::Splitter splitter_;
  char buffer_[1 << 16] = {};
};

// While the vehicle is heard at one address, no other is listened to.
class UdpLink : public LiveLink {
 public:
  explicit UdpLink(Descriptor socket) : socket_(std::move(socket)) {}

  void Adopt() override {
    peer_ = sender_;
    adopted_ = Now();
  }
  void Send(std::string_view packet) override {
    if (peer_)
      sendto(socket_.get(), packet.data(), packet.size(), 0, peer_->get(),
             peer_->size);
  }

 private:
  int Prepare() override { return socket_.get(); }
  size_t Read(char* into, size_t size) override {
    Endpoint sender;
    const ssize_t got =
        recvfrom(socket_.get(), into, size, 0, sender.get(), &sender.size);
    if (got <= 0 ||
        (peer_ && !(*peer_ == sender) && Now() - adopted_ < 3 * kSecond / 2))
      return 0;
    sender_ = sender;
    return got;
  }

  Descriptor socket_;
  Endpoint sender_;
  std::optional<Endpoint> peer_;
  int64_t adopted_ = 0;
};

// A connection or a serial port. It is opened again when it fails or is silent.
class StreamLink : public LiveLink {
 public:
  using Opener = std::function<Descriptor(std::string& error)>;
  StreamLink(std::string name, Opener open)
      : name_(std::move(name)), open_(std::move(open)) {
    Reopen();
  }

  void Send(std::string_view packet) override {
    if (write(stream_.get(), packet.data(), packet.size()) < 0 &&
        errno != EAGAIN && stream_.is_open())
      Drop(SystemError(name_, "cannot send"));
  }

 private:
  void Reopen() {
    stream_ = Descriptor();
    stream_ = open_(trouble_);
    heard_ = Now();
  }
  void Drop(std::string why) {
    trouble_ = std::move(why);
    stream_ = Descriptor();
  }

  int Prepare() override {
    if (Now() - heard_ > (stream_.is_open() ? 10 * kSecond : kSecond / 2))
      Reopen();
    return stream_.get();
  }
  size_t Read(char* into, size_t size) override {
    const ssize_t got = read(stream_.get(), into, size);
    if (got > 0) {
      heard_ = Now();
      trouble_.clear();
      return got;
    }
    if (got == 0) Drop(name_ + ": the other end has closed");
    if (got < 0 && errno != EAGAIN) Drop(SystemError(name_, "cannot read"));
    return 0;
  }

  std::string name_;
  Opener open_;
  Descriptor stream_;
  int64_t heard_ = 0;
};

// A record, as fast as it can be read and by its own times. Nothing is sent.
class ReplayLink : public Link {
 public:
  explicit ReplayLink(Descriptor file) : file_(std::move(file)) {}

  std::optional<mavlink::Packet> Next(int64_t deadline) override {
    constexpr int64_t kLongestPause = 60 * kSecond;
    for (; Fill(); ++next_) {
      const std::string_view record = std::string_view(bytes_).substr(next_);
      const std::optional<mavlink::StampedPacket> stamped =
          mavlink::ParseRecord(record);
      if (!stamped) continue;
      if (now_ != 0 && stamped->microseconds > deadline) {
        now_ = std::max(deadline, stamped->microseconds - kLongestPause);
        return std::nullopt;
      }
      now_ = std::max(now_, stamped->microseconds);
      next_ += mavlink::kStampBytes + stamped->packet.bytes.size();
      return stamped->packet;
    }
    has_ended_ = true;
    return std::nullopt;
  }
  void Send(std::string_view /*packet*/) override {}
  int64_t Now() override { return now_; }
  bool is_live() const override { return false; }
  bool has_ended() const override { return has_ended_; }

 private:
  // Returns whether any bytes are left.
  bool Fill() {
    char block[4096];
    while (bytes_.size() - next_ <
           mavlink::kStampBytes + mavlink::kMostPacketBytes) {
      const ssize_t got = read(file_.get(), block, sizeof block);
      if (got < 0) trouble_ = SystemError("the record", "cannot read");
      if (got <= 0) break;
      bytes_.erase(0, std::exchange(next_, 0)).append(block, got);
    }
    return next_ < bytes_.size();
  }

  Descriptor file_;
  std::string bytes_;
  size_t next_ = 0;
  int64_t now_ = 0;
  bool has_ended_ = false;
};

Descriptor OpenSocket(const Endpoint& endpoint, int type) {
  return Descriptor(socket(endpoint.address.ss_family,
                           type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

std::unique_ptr<Link> OpenUdp(const std::string& name, Endpoint endpoint,
                              Failure& failure) {
  Descriptor socket = OpenSocket(endpoint, SOCK_DGRAM);
  const int on = 1;
  if (endpoint.address.ss_family == AF_INET6)
    setsockopt(socket.get(), IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on);
  if (bind(socket.get(), endpoint.get(), endpoint.size) == 0)
    return std::make_unique<UdpLink>(std::move(socket));
  failure = {SystemError(name, "cannot listen")};
  return nullptr;
}

std::unique_ptr<Link> OpenTcp(const std::string& name, Endpoint endpoint) {
  return std::make_unique<StreamLink>(name, [=](std::string& error) mutable {
    Descriptor socket = OpenSocket(endpoint, SOCK_STREAM);
    const int on = 1;
    setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (connect(socket.get(), endpoint.get(), endpoint.size) == 0 ||
        errno == EINPROGRESS)
      return socket;
    error = SystemError(name, "cannot connect");
    return Descriptor();
  });
}

std::unique_ptr<Link> OpenPort(std::string device, Failure& failure) {
  const std::optional<int> baud = TakeNumber(device);
  auto link = std::make_unique<StreamLink>(device, [=](std::string& error) {
    return OpenSerial(device, baud.value_or(57600), error);
  });
  failure = {link->trouble()};
  if (!failure.message.empty()) return nullptr;
  return link;
}

}  // namespace

std::unique_ptr<Link> Link::Open(const std::string& address, Failure& failure) {
  const size_t colon = std::min(address.find(':'), address.size());
  const std::string kind = address.substr(0, colon);
  const std::string rest = address.substr(std::min(colon + 1, address.size()));
  if (kind == "serial" && !rest.empty()) return OpenPort(rest, failure);
  if (kind == "tlog" && !rest.empty()) {
    Descriptor file(open(rest.c_str(), O_RDONLY | O_CLOEXEC));
    if (file.is_open()) return std::make_unique<ReplayLink>(std::move(file));
    failure = {SystemError(rest, "cannot open")};
    return nullptr;
  }
  if (const std::optional<Endpoint> endpoint = ParseEndpoint(rest)) {
    if (kind == "udp") return OpenUdp(address, *endpoint, failure);
    if (kind == "tcp") return OpenTcp(address, *endpoint);
  }
  failure = {
      "--link must be udp:HOST:PORT, tcp:HOST:PORT, serial:DEVICE:BAUD or "
      "tlog:FILE, where HOST is an IP address or localhost",
      /*is_usage=*/true};
  return nullptr;
}

}  // namespace reachmon::companion
