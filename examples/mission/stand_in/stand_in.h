#pragma once

#include <sys/types.h>

#include <Eigen/Core>
#include <cstdio>
#include <string>
#include <vector>

namespace mission {

// North, east and down, from home.
struct Motion {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
};

// The autopilot of autopilot.js, in a process of its own. It throws if that
// fails.
class StandIn {
 public:
  StandIn();
  StandIn(const StandIn&) = delete;
  StandIn& operator=(const StandIn&) = delete;
  ~StandIn();

  // Members of a JSON object, for the next step. `"afresh": true` begins again.
  void Set(const std::string& changes);

  struct Answer {
    std::vector<std::string> packets;
    std::vector<std::string> log;  // What it heard, such as "mode 17".
    bool is_holding = false;
  };
  // `time` is in seconds since `epoch`.
  Answer Step(double time, const Motion& motion, const std::string& heard);

  double epoch = 1.8e9;

 private:
  pid_t process_ = 0;
  std::FILE* channel_ = nullptr;
  std::vector<std::string> changes_;
};

}  // namespace mission
