#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "trainer/assess/validation/replay.h"

namespace reachmon::trainer {

// How an alarm does that sounds unless the estimate is AtLeast(threshold).
struct AlarmRecord {
  float threshold = 0;
  int64_t successes = 0;     // Windows that succeed.
  int64_t false_alarms = 0;  // Those of them at which it sounds.
  int64_t violations = 0;    // Moves from an undecided state to an unsafe one.
  int64_t missed = 0;        // Those of them just before which it was silent.
  // Summed over violations: how long it had sounded without a break, up to
  // `lookahead` steps.
  double warning_steps = 0;
};

AlarmRecord RecordAlarm(const std::vector<Replay>& replays, float threshold,
                        int lookahead);

// HTML for the warning time against false alarms, over a range of thresholds.
std::string AlarmTradeOff(const Evidence& evidence,
                          const std::vector<Replay>& replays, int steps);

}  // namespace reachmon::trainer
