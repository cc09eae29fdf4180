#include "companion/flight/streams.h"

#include <algorithm>

namespace reachmon::companion {

double BootTimeOf(const mavlink::Packet& packet) {
  const double milliseconds = packet.Number("time_boot_ms");
  return milliseconds > 0 ? milliseconds / 1000 : NAN;
}

void Streams::Want(uint32_t id, double interval) {
  double& wanted = wanted_.emplace(id, interval).first->second;
  wanted = std::min(wanted, interval);
}

// One old packet has been held up. Three in a row come from a new boot.
Streams::Order Streams::OrderByClock(double time, Stream& stream) {
  constexpr double kLongestDelay = 2;
  if (time > stream.rhythm.last()) {
    stream.behind = 0;
    return Order::kInOrder;
  }
  if (time > stream.rhythm.last() - kLongestDelay)
    return Order::kLateOrRepeated;
  if (time < stream.latest_behind) stream.behind = 0;
  if (time != stream.latest_behind) ++stream.behind;
  stream.latest_behind = time;
  return stream.behind < 3 ? Order::kLateOrRepeated : Order::kAfterReboot;
}

Streams::Order Streams::Admit(const mavlink::Packet& packet, double now) {
  constexpr size_t kMostStreams = 512;
  const auto key = std::make_pair(packet.id, packet.Instance());
  if (streams_.size() >= kMostStreams && !key.second.empty() &&
      streams_.count(key) == 0)
    return Order::kInOrder;
  Stream* stream = &streams_[key];
  const double time = BootTimeOf(packet);
  Order order = Order::kInOrder;
  if (!std::isnan(time)) {
    order = OrderByClock(time, *stream);
  } else if (now - stream->arrival < 0.9) {
    // The sender's count wraps at 256, so it shows only a small step back.
    const auto back = static_cast<uint8_t>(stream->sequence - packet.sequence);
    if ((back > 0 && back < 32) || packet.bytes == stream->bytes)
      order = Order::kLateOrRepeated;
  }
  if (order == Order::kLateOrRepeated) return order;
  if (order == Order::kAfterReboot) {
    streams_.clear();
    stream = &streams_[key];
  }
  stream->arrival = now;
  stream->bytes = packet.bytes;
  stream->sequence = packet.sequence;
  stream->rhythm.Add(std::isnan(time) ? now : time);
  return order;
}

void Streams::AskAgain(double now) {
  // That is long enough to see which are fast already.
  next_round_ = now + 0.5;
  rounds_ = 0;
}

void Streams::Tick(double now, Outbox& outbox) {
  if (now < next_round_) return;
  for (const auto& [id, wanted] : wanted_) {
    const auto found = streams_.lower_bound({id, ""});
    const bool flows = found != streams_.end() && found->first.first == id &&
                       now - found->second.arrival < 4 * wanted;
    const double interval = flows ? found->second.rhythm.interval() : NAN;
    if (rounds_ > 0 && interval < 1.15 * wanted) continue;
    // Another program may need it faster.
    const double asked = interval < 0.7 * wanted ? interval : wanted;
    outbox.push_back(CommandOf(kSetInterval, id,
                               1000 * std::max(5.0, std::round(1000 * asked))));
  }
  next_round_ = now + (++rounds_ < 4 ? 1.5 : 5);
}

}  // namespace reachmon::companion
