// The subcommands of `mission` that record flights to train on.
#include "absl/strings/str_format.h"
#include "companion/mavlink/packet.h"
#include "examples/mission/flight_command.h"
#include "examples/mission/supervisors.h"

namespace mission {
namespace {

// Only listens, as a ground station does.
class Recorder : public Supervisor {
 public:
  void Begin(const Mission& mission, bool is_global) {
    stand_in_.Set(absl::StrFormat(
        R"(%s,"streams":{%s})", SettingsFor(mission),
        is_global ? R"("GLOBAL_POSITION_INT":0.2,"EXTENDED_SYS_STATE":1)"
                  : R"("LOCAL_POSITION_NED":0.1)"));
    log.clear();
  }
  bool Step(double time, const Motion& motion) override {
    for (const std::string& packet : stand_in_.Step(time, motion, "").packets) {
      log += reachmon::mavlink::EncodeStamp(
          std::llround(1e6 * (stand_in_.epoch + time)));
      log += packet;
    }
    return false;
  }

  std::string log;

 private:
  StandIn stand_in_;
};

class LogCommand : public FlightCommand {
  std::vector<Argument> Arguments() override {
    std::vector<Argument> arguments = FlightCommand::Arguments();
    arguments.emplace_back("--global", &is_global_,
                           "Stream the global position, and not the local one");
    return arguments;
  }

  absl::Status FlyAll(const mjModel& vehicle) override {
    Recorder recorder;
    for (int i = 0; i < missions_; ++i) {
      const Mission mission(first_ + i);
      recorder.Begin(mission, is_global_);
      Fly(vehicle, mission, recorder);
      RETURN_IF_ERROR(reachmon::trainer::WriteFile(
          absl::StrFormat("%s%d.tlog", output_, mission.seed), recorder.log));
    }
    return absl::OkStatus();
  }

  bool is_global_ = false;
};

// Asks for a hold every 10 s, and logs what follows the state that it saw.
class Drill : public Supervisor {
 public:
  Drill(const Mission& mission, std::string& csv)
      : mission_(mission), csv_(csv) {}

  bool Step(double time, const Motion& motion) override {
    const int64_t tick = std::lround(time / kTick);
    const double held = kTick * static_cast<double>(tick % 100);
    if (tick % 2 == 0 && tick >= 100 && held < 3.9) {
      const Eigen::Vector3d change = (motion.velocity - before_) / (2 * kTick);
      absl::StrAppendFormat(
          &csv_, "%d-%d,%.1f,%f,%f,%f,%f,%f,%f\n", mission_.seed, tick / 100,
          held, motion.position.x(), motion.position.y(), motion.velocity.x(),
          motion.velocity.y(), change.x(), change.y());
    }
    if (tick % 2 == 0) before_ = motion.velocity;
    return tick >= 100 && held > 2 * mission_.link.delay - kTick / 2 &&
           held < 3.9;
  }

 private:
  const Mission& mission_;
  std::string& csv_;
  Eigen::Vector3d before_ = Eigen::Vector3d::Zero();
};

class DrillCommand : public FlightCommand {
  absl::Status FlyAll(const mjModel& vehicle) override {
    std::string csv = "episode,held,x,y,vx,vy,ax,ay\n";
    for (int i = 0; i < missions_; ++i) {
      const Mission mission(first_ + i);
      Drill drill(mission, csv);
      Fly(vehicle, mission, drill);
    }
    return reachmon::trainer::WriteFile(output_, csv);
  }
};

const bool kLogRegistered =
    reachmon::trainer::Register<LogCommand>(
        "log", "Record each mission's telemetry, as OUTPUT and its number",
        "log --missions 40 -o flight") &&
    reachmon::trainer::Register<DrillCommand>(
        "drill", "Record holds that are asked for at random, as CSV",
        "drill --missions 200 -o drill.csv");

}  // namespace
}  // namespace mission
