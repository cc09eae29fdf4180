#pragma once

#include <map>
#include <optional>
#include <string>

#include "companion/flight/outbox.h"
#include "companion/flight/timing.h"

namespace reachmon::companion {

// Keeps a copy of a few of the vehicle's parameters.
class Parameters {
 public:
  void Want(const std::string& name) { values_.try_emplace(name); }

  void Take(const mavlink::Packet& packet) {
    if (packet.id != mavlink::kParamValue) return;
    const auto found = values_.find(packet.Text("param_id"));
    const double value = packet.Number("param_value");
    if (found != values_.end() && std::isfinite(value)) found->second = value;
  }

  // Returns whether it asked.
  bool Tick(double now, Outbox& outbox) {
    const bool polls = IsSettled();
    if (!timer_.IsDue(now, polls ? 4 : 0.3)) return false;
    ++rounds_;
    for (const auto& [name, value] : values_) {
      if (value && !polls) continue;
      outbox.push_back(mavlink::Message(mavlink::kParamRequestRead)
                           .Set("param_index", -1)
                           .Set("param_id", name));
    }
    return true;
  }

  // An autopilot is silent about one that it does not have.
  bool IsSettled() const {
    constexpr int kMostRounds = 5;
    for (const auto& [name, value] : values_) {
      if (!value && rounds_ < kMostRounds) return false;
    }
    return true;
  }

  std::optional<double> operator[](std::string_view name) const {
    const auto found = values_.find(name);
    return found == values_.end() ? std::nullopt : found->second;
  }

 private:
  std::map<std::string, std::optional<double>, std::less<>> values_;
  Timer timer_;
  int rounds_ = 0;
};

}  // namespace reachmon::companion
