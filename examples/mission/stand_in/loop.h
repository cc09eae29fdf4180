#pragma once

#include <string>

#include "companion/flight/companion.h"
#include "examples/mission/stand_in/radio.h"
#include "examples/mission/stand_in/stand_in.h"

namespace mission {

// The code of `fly` and a stand-in, joined by a radio, in simulated time.
class Loop : private reachmon::companion::Outlet {
 public:
  // The stand-in and the model must outlive the loop.
  Loop(StandIn& stand_in, const reachmon::companion::LiveModel& model,
       const reachmon::companion::FlightOptions& options,
       const RadioFaults& faults, uint64_t seed)
      : down(faults, seed),
        up(faults, seed + 1),
        stand_in_(stand_in),
        companion_(model, options, *this) {}

  StandIn::Answer Step(double time, const Motion& motion) {
    time_ = time;
    std::string heard;
    for (const std::string& packet : up.Receive(time)) heard += packet;
    StandIn::Answer answer = stand_in_.Step(time, motion, heard);
    for (const std::string& packet : answer.packets) down.Send(packet, time);
    for (const std::string& bytes : down.Receive(time)) splitter_.Append(bytes);
    stamp_ = std::max(stamp_, std::llround(1e6 * (stand_in_.epoch + time)));
    while (const auto packet = splitter_.Next())
      companion_.Receive(*packet, static_cast<double>(++stamp_) / 1e6);
    companion_.Tick(static_cast<double>(++stamp_) / 1e6);
    return answer;
  }

  const reachmon::companion::Report& report() const {
    return companion_.report();
  }

  Radio<std::string> down;
  Radio<std::string> up;
  std::string record;  // A .tlog.
  std::string notes;

 private:
  using Outlet::Step;
  void Send(std::string_view packet) override {
    up.Send(std::string(packet), time_);
  }
  void Record(std::string_view packet) override {
    (record += reachmon::mavlink::EncodeStamp(stamp_)) += packet;
  }
  void Note(const std::string& text) override { notes += text + "\n"; }

  StandIn& stand_in_;
  reachmon::mavlink::Splitter splitter_;
  reachmon::companion::Companion companion_;
  double time_ = 0;
  long long stamp_ = 0;
};

}  // namespace mission
