/* Internal: what a guard remembers between steps. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* For each state: its last value, two coordinates, an error and four sums. */
#define REACHMON_GUARD_FLOATS_PER_STATE 8

/* All zeros before the first sample, but for the last. */
struct reachmon_guard_state {
  uint32_t sample_time;
  uint32_t step_time;
  uint32_t steps_in_fallback;
  bool started;
  bool fallback;
  bool has_state; /* The floats hold the state of the last step. */
  bool has_error; /* They hold its errors too. */
  bool drifts;
  bool leapt; /* The last sample came ten or more periods of 1 late. */
  bool drift_is_advisory;
};
