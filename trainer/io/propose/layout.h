#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "trainer/io/propose/survey.h"

namespace reachmon::trainer {

// A state, and its formula unless it is a column of the log itself.
struct Signal {
  std::string name;
  std::string formula = {};
};

// Where a log keeps a vehicle's motion. Lengths are in metres.
struct Layout {
  std::string source;  // Such as "PX4".
  std::string time;
  bool is_global = false;  // The position is a latitude and a longitude.
  bool is_north_first = false;
  std::array<Signal, 2> position;
  std::array<Signal, 2> velocity;
  // The height and the climb rate, or nothing.
  std::vector<Signal> vertical;
  // Formulas that those above use.
  std::vector<Signal> helpers;
  // The inside of a `bound` that holds in the air, or nothing.
  std::string in_the_air;
};

// Of an autopilot or of ROS odometry.
std::optional<Layout> KnownLayout(const Survey& survey);

// What the columns of any other table may be, going by their names.
struct Candidates {
  struct Pair {
    std::string first;
    std::string second;
    bool is_north_first = false;
  };

  explicit Candidates(const Survey& survey);
  // The first few positions, each with the first few velocities.
  std::vector<Layout> Guesses() const;

  std::vector<std::string> times;
  std::vector<Pair> positions;
  std::vector<Pair> velocities;
  std::vector<std::string> in_the_air;
};

}  // namespace reachmon::trainer
