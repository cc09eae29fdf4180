#include "companion/flight/companion.h"

#include <algorithm>
#include <utility>

#include "companion/flight/format.h"

namespace reachmon::companion {
namespace {

using mavlink::Message;
using Signature = mavlink::Signer::Verdict;

constexpr double kLostAfter = 2.5;

const char* Refusal(Signature verdict) {
  switch (verdict) {
    case Signature::kUnsigned:
      return "are not signed; turn signing on for this link";
    case Signature::kWrongKey:
      return "are signed with another key";
    default:
      return "were signed over a minute ago; check the two clocks";
  }
}

}  // namespace

Companion::Companion(const LiveModel& model, FlightOptions options,
                     Outlet& outlet)
    : model_(model),
      options_(std::move(options)),
      outlet_(outlet),
      feed_(model),
      judge_(model, options_.judge) {
  if (options_.key) signer_.emplace(*options_.key);
  judge_.SetSite(options_.site);
  // Two samples in a step, so that one may be lost.
  const double interval =
      model.step_seconds / (model.step_seconds < 0.04 ? 1 : 2);
  if (model.time) streams_.Want(model.time->definition->id, interval);
  for (const mavlink::Column& signal : model.signals) {
    if (signal.definition->id != mavlink::kHeartbeat)
      streams_.Want(signal.definition->id, interval);
  }
  streams_.Want(mavlink::kGlobalPositionInt, 0.2);
  streams_.Want(mavlink::kExtendedSysState, 0.5);
  report_.fault = Fault(0);
}

bool Companion::IsAuthentic(const mavlink::Packet& packet, double now) {
  if (!signer_) return true;
  const Signature verdict = signer_->Check(packet, now);
  if (verdict == Signature::kGood) return true;
  if (verdict != Signature::kRepeated && packet.AnnouncesVehicle() &&
      refusals_.IsDue(now, 30)) {
    outlet_.Note(Format("ignoring packets of system %d, which %s",
                        packet.sender.system, Refusal(verdict)));
  }
  return false;
}

bool Companion::IsVehicles(const mavlink::Packet& packet, double now) {
  if (address_ == packet.sender) return true;
  if (!packet.AnnouncesVehicle()) return false;
  const int system = packet.sender.system;
  if (!address_ && options_.system.value_or(system) == system) {
    outlet_.Note(Format("found the vehicle, system %d", system));
    address_ = packet.sender;
    vehicle_.Take(packet, now);
    return true;
  }
  if (!std::exchange(has_seen_another_, true)) {
    outlet_.Note(Format(
        "ignoring the vehicle of system %d; --system chooses one", system));
  }
  return false;
}

bool Companion::Receive(const mavlink::Packet& packet, double now) {
  if (!IsAuthentic(packet, now)) return false;
  const bool is_vehicles = IsVehicles(packet, now);
  if (!is_vehicles || !packet.is_readable()) {
    if (address_) outlet_.Record(packet.bytes);
    return false;
  }
  const Streams::Order order = streams_.Admit(packet, now);
  if (order == Streams::Order::kLateOrRepeated) return false;
  outlet_.Record(packet.bytes);
  if (order == Streams::Order::kAfterReboot) {
    outlet_.Note("the vehicle has rebooted");
    hold_ = {};
  }
  if (order == Streams::Order::kAfterReboot || now - heard_ > kLostAfter)
    Begin(now);
  heard_ = now;
  speaks_version_2_ = packet.is_version_2;
  if (const double time = BootTimeOf(packet); time > 0) boot_time_ = time;

  vehicle_.Take(packet, now);
  if (packet.id == mavlink::kCommandAck && IsForUs(packet) &&
      packet.Number("command") == kSetMode)
    hold_.Acknowledge();
  if (fence_) fence_->Take(packet, now, outbox_);
  if (const Sample* sample = feed_.Take(packet, now)) TakeSample(*sample, now);
  Flush(now);
  return true;
}

void Companion::Begin(double now) {
  if (began_ == kLongAgo) began_ = now;
  streams_.AskAgain(now);
  if (!model_.has_frame() || options_.site) return;
  fence_.emplace(vehicle_, model_.has_height());
  streams_.Want(
      vehicle_.is_px4() ? mavlink::kMissionCurrent : mavlink::kSysStatus, 1);
}

void Companion::RefreshFence() {
  VehicleFence::Reading reading;
  if (!fence_ || !fence_->Refresh(reading)) return;
  fence_fault_ = reading.fault;
  report_.lacking = reading.lacking;
  // What was judged against the last fence no longer counts.
  report_.verdict = {};
  if (!reading.fault.empty()) return judge_.SetSite(std::nullopt);
  ++report_.fences;
  const Site& site = reading.site;
  std::string text = Format("loaded a fence of %zu zones", site.zones.size());
  if (site.heights.has_floor)
    text += Format(", floor %g m", site.heights.floor);
  if (site.heights.has_ceiling)
    text += Format(", ceiling %g m", site.heights.ceiling);
  if (!reading.lacking.empty()) text += "; not watching " + reading.lacking;
  outlet_.Note(text);
  judge_.SetSite(std::move(reading.site));
}

void Companion::TakeSample(const Sample& sample, double now) {
  RefreshFence();
  const Verdict verdict = judge_.Take(sample, vehicle_, now);
  // One lost packet spoils a rate. The last answer stands until it is stale.
  if (verdict.is_answer) report_.verdict = verdict;
  Act(now);
  if (verdict.guard.stepped) Publish(now, 0.09);
  Flush(now);
  if (verdict.guard.stepped) outlet_.Step(sample.time, verdict, report_);
}

std::string Companion::Fault(double now) const {
  if (!address_) return "no vehicle";
  if (now - heard_ > kLostAfter) return "link lost";
  // Without it, the mode is not known.
  if (now - vehicle_.heartbeat_time() > 2 * kLostAfter) return "no heartbeat";
  if (!fence_fault_.empty()) return fence_fault_;
  if (std::string fault = feed_.Fault(now); !fault.empty()) return fault;
  if (std::string fault = judge_.Fault(vehicle_, now); !fault.empty())
    return fault;
  return report_.verdict.is_answer ? "" : "no answer yet";
}

void Companion::Act(double now) {
  report_.fault = Fault(now);
  report_.is_under_way = vehicle_.IsUnderWay(now);
  const Verdict& verdict = report_.verdict;
  const bool protects = report_.fault.empty();
  const std::optional<uint32_t> mode = vehicle_.HoldMode(options_.hold_mode);
  if (!report_.is_under_way) hold_ = {};
  if (options_.holds && mode && report_.is_under_way &&
      hold_.Update({now,
                    protects && verdict.in_danger && !verdict.recedes &&
                        !vehicle_.IsHomeward(),
                    protects && !verdict.in_danger, verdict.room.clearance,
                    vehicle_.mode(), *mode, vehicle_.IsOnWings(),
                    vehicle_.VelocityAt(now)}))
    outbox_.push_back(vehicle_.SetMode(*mode));
  report_.hold = hold_.phase();
  report_.hold_has_failed = hold_.has_failed();
  report_.lacks_hold_mode = options_.holds && !mode;

  // The streams and the fence take a moment to come.
  if (!protects && now - began_ < 2) return;
  if (const std::optional<Notice> notice = voice_.Speak(report_, now)) {
    outbox_.push_back(Message(mavlink::kStatusText)
                          .Set("severity", notice->severity)
                          .Set("text", "reachmon: " + notice->text));
    outlet_.Note(notice->text);
  }
}

void Companion::Publish(double now, double interval) {
  if (!values_.IsDue(now, interval)) return;
  outbox_.push_back(Message(mavlink::kNamedValueFloat)
                        .Set("time_boot_ms", std::round(1000 * boot_time_))
                        .Set("name", "REACH_P")
                        .Set("value", report_.Trusted()));
}

void Companion::Tick(double now) {
  if (heartbeats_.IsDue(now, 1)) {
    enum { kOnboardController = 18, kNoAutopilot = 8, kActive = 4 };
    outbox_.push_back(Message(mavlink::kHeartbeat)
                          .Set("type", kOnboardController)
                          .Set("autopilot", kNoAutopilot)
                          .Set("system_status", kActive)
                          .Set("mavlink_version", 3));
  }
  if (address_) {
    if (now - heard_ <= kLostAfter) {
      streams_.Tick(now, outbox_);
      if (fence_) fence_->Tick(now, outbox_);
    }
    if (!report_.fault.empty()) RefreshFence();
    Act(now);
    Publish(now, std::max(1.0, 2 * model_.step_seconds));
  }
  Flush(now);
}

void Companion::Flush(double now) {
  const mavlink::Address target = address_.value_or(
      mavlink::Address{static_cast<uint8_t>(options_.system.value_or(1))});
  for (Message& message : outbox_) {
    message.Set("target_system", target.system)
        .Set("target_component", target.component);
    // An autopilot that can speak version 2 does so once it has heard it.
    const Message::Form form = signer_ ? Message::Form::kToBeSigned
                               : speaks_version_2_ || message.UsesExtensions()
                                   ? Message::Form::kVersion2
                                   : Message::Form::kVersion1;
    std::string packet =
        message.Encode({target.system, kOurComponent}, sequence_++, form);
    if (signer_) signer_->Sign(packet, now);
    outlet_.Send(packet);
    if (address_) outlet_.Record(packet);
  }
  outbox_.clear();
}

}  // namespace reachmon::companion
