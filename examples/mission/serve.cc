// The subcommand of `mission` that flies in real time, for `reachmon fly`.
#include <chrono>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "companion/program/descriptor.h"
#include "companion/program/endpoint.h"
#include "examples/mission/flight_command.h"
#include "examples/mission/supervisors.h"

namespace mission {
namespace {

using reachmon::companion::Descriptor;

// Prints what a ground station would show.
class OverUdp : public Supervisor {
 public:
  OverUdp(const Mission& mission, int socket, double speed)
      : socket_(socket), speed_(speed) {
    stand_in_.Set(SettingsFor(mission));
  }

  bool Step(double time, const Motion& motion) override {
    std::this_thread::sleep_until(start_ +
                                  std::chrono::duration<double>(time / speed_));
    std::string heard;
    char bytes[512];
    for (ssize_t got = 0; (got = recv(socket_, bytes, sizeof bytes, 0)) > 0;)
      heard.append(bytes, got);
    const StandIn::Answer answer = stand_in_.Step(time, motion, heard);
    for (const std::string& packet : answer.packets)
      send(socket_, packet.data(), packet.size(), 0);
    for (const std::string& line : answer.log) {
      if (absl::StartsWith(line, "text") || absl::StartsWith(line, "mode"))
        absl::PrintF("%5.1f s  %s\n", time, line);
    }
    std::fflush(stdout);
    return answer.is_holding;
  }
  void TakeBack() override { stand_in_.Set(R"("takeBack":true)"); }

 private:
  StandIn stand_in_;
  int socket_;
  double speed_;
  std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
};

class ServeCommand : public FlightCommand {
  std::vector<Argument> Arguments() override {
    return {Argument("ADDRESS", &address_, "HOST:PORT, where `fly` listens")
                .Required(),
            Argument("--number", &first_, "Of the mission"),
            Argument("--speed", &speed_, "Times real time").Range(1, 10)};
  }

  absl::Status FlyAll(const mjModel& vehicle) override {
    auto endpoint = reachmon::companion::ParseEndpoint(address_);
    if (!endpoint) return reachmon::trainer::UsageError("give HOST:PORT");
    const Descriptor link(
        socket(endpoint->address.ss_family, SOCK_DGRAM | SOCK_NONBLOCK, 0));
    if (connect(link.get(), endpoint->get(), endpoint->size) != 0) {
      return absl::UnavailableError(
          reachmon::companion::SystemError(address_, "cannot connect"));
    }
    const Mission mission(first_);
    OverUdp supervisor(mission, link.get(), speed_);
    Tally tally;
    tally.Add(mission.field, Fly(vehicle, mission, supervisor));
    absl::PrintF("breaches: %d\n", tally.breaches);
    return absl::OkStatus();
  }

  std::string address_;
  double speed_ = 1;
};

const bool kServeRegistered = reachmon::trainer::Register<ServeCommand>(
    "serve", "Fly one mission in real time, as a vehicle on UDP",
    "serve 127.0.0.1:14550");

}  // namespace
}  // namespace mission
