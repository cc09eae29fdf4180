#pragma once

#include <optional>

#include "trainer/cli/command.h"

namespace reachmon::trainer {

// The options that pick a part of each episode to judge a model on.
struct TimeCut {
  Argument From() {
    return Argument("--from", &from,
                    "Use each episode from this many seconds on, or rows if "
                    "there is no time (default: log.hold_out_from, or 0)")
        .Range(0, 1e12);
  }
  Argument Until() {
    return Argument("--until", &until, "And only until this").Range(0, 1e12);
  }

  std::optional<double> from;
  std::optional<double> until;
};

}  // namespace reachmon::trainer
