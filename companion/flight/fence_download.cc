#include "companion/flight/fence_download.h"

#include "reachmon/zones.h"

namespace reachmon::companion {
namespace {

constexpr int kFenceType = 1;
constexpr double kReplySeconds = 0.5;
constexpr double kPollSeconds = 4;
constexpr int kMostTries = 8;

mavlink::Message AboutTheFence(mavlink::Id id) {
  return mavlink::Message(id).Set("mission_type", kFenceType);
}

}  // namespace

void FenceDownload::Take(const mavlink::Packet& packet, double now,
                         Outbox& outbox) {
  if (packet.id == mavlink::kMissionCurrent) {
    const double id = packet.Number("fence_id");
    if (id_.value_or(id) != id) {
      is_current_ = false;
      List(now, outbox);
    }
    id_ = id;
  }
  if (packet.Number("mission_type") != kFenceType) return;
  if (packet.id == mavlink::kMissionAck) {
    // It has refused us, or else somebody's upload has ended.
    const bool accepted = packet.Number("type") == 0;
    if (IsForUs(packet) ? !accepted && phase_ == Phase::kFetching : accepted)
      List(now, outbox);
  } else if (IsForUs(packet) && packet.id == mavlink::kMissionCount) {
    TakeCount(packet, now, outbox);
  } else if (IsForUs(packet) && packet.id == mavlink::kMissionItemInt) {
    TakeItem(packet, now, outbox);
  }
}

void FenceDownload::Tick(double now, Outbox& outbox) {
  if (now < next_try_) return;
  if (phase_ == Phase::kFetching && tries_ < kMostTries) {
    Continue(now, outbox);
  } else if (phase_ != Phase::kIdle || id_.value_or(0) == 0) {
    List(now, outbox);
  }
}

void FenceDownload::List(double now, Outbox& outbox) {
  tries_ = phase_ == Phase::kListing ? tries_ + 1 : 0;
  phase_ = Phase::kListing;
  next_try_ = now + (tries_ < kMostTries ? kReplySeconds : kPollSeconds);
  outbox.push_back(AboutTheFence(mavlink::kMissionRequestList));
}

void FenceDownload::TakeCount(const mavlink::Packet& packet, double now,
                              Outbox& outbox) {
  const auto count = static_cast<size_t>(packet.Number("count"));
  if (phase_ == Phase::kFetching && count == count_) return;
  if (count != items_.size()) is_current_ = false;
  if (count > REACHMON_FENCE_MAX_VERTICES) return;
  if (const double id = packet.Number("opaque_id"); id != 0) id_ = id;
  phase_ = Phase::kFetching;
  count_ = count;
  tries_ = 0;
  arriving_.clear();
  Continue(now, outbox);
}

void FenceDownload::TakeItem(const mavlink::Packet& packet, double now,
                             Outbox& outbox) {
  const size_t index = arriving_.size();
  if (phase_ != Phase::kFetching || packet.Number("seq") != index) return;
  // A NaN would differ from itself at each poll.
  arriving_.push_back({static_cast<int>(packet.Number("command")),
                       std::fmax(packet.Number("param1"), 0),
                       packet.Number("x") / 1e7, packet.Number("y") / 1e7});
  if (is_current_ && !(arriving_[index] == items_[index])) {
    // An upload may have come between two items, so none of these is trusted.
    is_current_ = false;
    if (index > 0) return List(now, outbox);
  }
  tries_ = 0;
  Continue(now, outbox);
}

void FenceDownload::Continue(double now, Outbox& outbox) {
  if (arriving_.size() < count_) {
    ++tries_;
    next_try_ = now + kReplySeconds;
    outbox.push_back(AboutTheFence(mavlink::kMissionRequestInt)
                         .Set("seq", arriving_.size()));
    return;
  }
  outbox.push_back(AboutTheFence(mavlink::kMissionAck));
  items_ = arriving_;
  is_current_ = true;
  phase_ = Phase::kIdle;
  next_try_ = now + kPollSeconds;
}

}  // namespace reachmon::companion
