#pragma once

#include <optional>
#include <string>

#include "companion/flight/companion.h"
#include "companion/program/link.h"

namespace reachmon::companion {

// The command line of `reachmon fly` and of reachmon-fly.
struct FlySettings {
  std::string model;  // For messages.
  std::string link;
  std::string action = "warn";
  std::string key;     // A file.
  std::string record;  // A new file, or a folder for one.
  std::optional<int> hold_mode;
  std::optional<int> system;
  JudgeOptions judge;
  std::optional<Site> site;
};

// Runs until SIGINT or SIGTERM, or the end of a replay. `model` is the file's
// bytes.
Failure Fly(std::string_view model, const FlySettings& settings);

}  // namespace reachmon::companion
