#pragma once

#include <optional>
#include <vector>

#include "trainer/assess/validation/evidence.h"

namespace reachmon::trainer {

// What the monitor said at one state of an episode, and what came of it.
struct Reading {
  bool is_violation() const { return estimate.status == Status::kUnsafe; }

  double steps = 0;  // The time since the episode began.
  Estimate estimate;
  Outcome outcome = Outcome::kUnknown;
  bool after_gap = false;  // Whether the log breaks just before it.
  // Of a guard with LogGuard::DefaultOptions().
  bool drift = false;
  bool fallback = false;
  Index row = -1;  // As in Moment.
};

using Replay = std::vector<Reading>;

// Whether an episode is replayed as one run, whose steps left count down from
// the horizon. Otherwise the monitor looks equally far ahead from every state.
bool CountsDown(const Evidence& evidence);

// One replay for each episode. It counts down, or else looks `steps` ahead. A
// log that stops on its way out has a violation one step later. The guard takes
// `threshold`, or else the model's own.
std::vector<Replay> ReplayEpisodes(const Evidence& evidence, int steps,
                                   bool counts_down,
                                   std::optional<float> threshold = {});

}  // namespace reachmon::trainer
