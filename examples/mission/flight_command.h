#pragma once

#include "examples/mission/mission.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"

namespace mission {

using reachmon::trainer::Argument;

// What the subcommands of `mission` share.
class FlightCommand : public reachmon::trainer::Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("-o,--output", &output_, "Where to write"),
            Argument("--missions", &missions_, "How many").Range(1, 1e4),
            Argument("--first", &first_, "The number of the first")};
  }

  absl::Status Run(reachmon::trainer::Reporter& /*reporter*/) final {
    char error[500] = "";
    const std::unique_ptr<mjModel, decltype(&mj_deleteModel)> vehicle(
        mj_loadXML(REACHMON_QUADROTOR, nullptr, error, sizeof error),
        mj_deleteModel);
    if (vehicle == nullptr) return absl::InvalidArgumentError(error);
    return FlyAll(*vehicle);
  }

 protected:
  std::string output_ = "flight";
  int missions_ = 1;
  uint64_t first_ = 0;

 private:
  virtual absl::Status FlyAll(const mjModel& vehicle) = 0;
};

}  // namespace mission
