/* Internal: what a deriver remembers between samples. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A ring of recent samples, in memory that lies elsewhere. */
struct reachmon_history {
  size_t rows;
  size_t newest;
};

struct reachmon_deriver_state {
  double* memory;
  size_t doubles;
  uint32_t period;
  uint32_t time; /* Of the last sample. */
  struct reachmon_history history;
};
