// `fly` without its sockets, files and clock; see docs/guides/autopilots.md.
#pragma once

#include <optional>
#include <string>

#include "companion/flight/streams.h"
#include "companion/flight/vehicle_fence.h"
#include "companion/flight/voice.h"
#include "companion/mavlink/signing.h"

namespace reachmon::companion {

struct FlightOptions {
  JudgeOptions judge;
  bool holds = false;
  std::optional<uint32_t> hold_mode;
  std::optional<int> system;  // The default is the first vehicle that is heard.
  std::optional<std::string> key;
  std::optional<Site> site;  // In place of the vehicle's fence.
};

// Where a companion's results go.
class Outlet {
 public:
  virtual ~Outlet() = default;
  virtual void Send(std::string_view packet) = 0;
  // Each packet that was heeded or sent, and those of other senders.
  virtual void Record(std::string_view /*packet*/) {}
  // A step of the guard, at `time` since the first.
  virtual void Step(double /*time*/, const Verdict& /*verdict*/,
                    const Report& /*report*/) {}
  // For the operator.
  virtual void Note(const std::string& /*text*/) {}
};

// Follows one vehicle. `now` is in seconds since 1970, and never goes back.
class Companion {
 public:
  // The model and the outlet must outlive it.
  Companion(const LiveModel& model, FlightOptions options, Outlet& outlet);

  // Returns whether the packet is the vehicle's, and is new.
  bool Receive(const mavlink::Packet& packet, double now);
  // Call it about every 50 ms.
  void Tick(double now);

  const Report& report() const { return report_; }

 private:
  bool IsAuthentic(const mavlink::Packet& packet, double now);
  bool IsVehicles(const mavlink::Packet& packet, double now);
  // For a new vehicle, a reboot, or a link that returns.
  void Begin(double now);
  void TakeSample(const Sample& sample, double now);
  void RefreshFence();
  std::string Fault(double now) const;
  void Act(double now);
  void Publish(double now, double interval);
  void Flush(double now);

  const LiveModel& model_;
  FlightOptions options_;
  Outlet& outlet_;
  std::optional<mavlink::Signer> signer_;
  Timer refusals_;

  std::optional<mavlink::Address> address_;
  bool has_seen_another_ = false;
  bool speaks_version_2_ = true;
  double began_ = kLongAgo;
  double heard_ = kLongAgo;
  double boot_time_ = 0;

  Vehicle vehicle_;
  Streams streams_;
  std::optional<VehicleFence> fence_;
  std::string fence_fault_;
  Feed feed_;
  Judge judge_;
  Hold hold_;
  Voice voice_;
  Report report_;

  Outbox outbox_;
  uint8_t sequence_ = 0;
  Timer heartbeats_;
  Timer values_;
};

}  // namespace reachmon::companion
