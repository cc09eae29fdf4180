#pragma once

#include <optional>
#include <vector>

#include "companion/flight/outbox.h"
#include "companion/flight/timing.h"

namespace reachmon::companion {

struct FenceItem {
  int command;
  double size;  // The polygon's number of vertices, or the circle's radius.
  double latitude;
  double longitude;

  bool operator==(const FenceItem& other) const {
    return command == other.command && size == other.size &&
           latitude == other.latitude && longitude == other.longitude;
  }
};

// Keeps a copy of the vehicle's fence items, by the mission protocol. A vehicle
// that gives its fence an id is asked again when that changes, and any other
// every few seconds.
class FenceDownload {
 public:
  void Take(const mavlink::Packet& packet, double now, Outbox& outbox);
  void Tick(double now, Outbox& outbox);

  // Null from when a change is known until all of it has come.
  const std::vector<FenceItem>* items() const {
    return is_current_ ? &items_ : nullptr;
  }

 private:
  enum class Phase { kIdle, kListing, kFetching };

  void List(double now, Outbox& outbox);
  void TakeCount(const mavlink::Packet& packet, double now, Outbox& outbox);
  void TakeItem(const mavlink::Packet& packet, double now, Outbox& outbox);
  // Asks for the next item, or else ends the download.
  void Continue(double now, Outbox& outbox);

  Phase phase_ = Phase::kListing;
  double next_try_ = kLongAgo;
  int tries_ = 0;
  size_t count_ = 0;
  std::vector<FenceItem> arriving_;
  std::vector<FenceItem> items_;
  bool is_current_ = false;
  std::optional<double> id_;
};

}  // namespace reachmon::companion
