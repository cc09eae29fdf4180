/* Internal: a fence as the core keeps it; see core/parts.h. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  float x;
  float y;
  uint16_t tag;
  uint16_t count;
} reachmon_fence_cell;

/* The plane in which a fence lies, in metres from its origin. */
struct reachmon_fence_chart {
  float origin[2];
  /* On the globe: of the origin's latitude, and its two radii in metres. */
  float sine;
  float cosine;
  float meridian;
  float parallel;
  uint8_t units;
};

/* The memory has two halves. A new fence is made in the one that is idle. */
struct reachmon_fence_state {
  reachmon_fence_cell* cells;
  size_t capacity;
  size_t first; /* The parts in force are the cells [first, end). */
  size_t end;
  struct reachmon_fence_chart chart;
  float floor;
  float ceiling;
  bool is_set;
  bool in_second_half;
  bool has_heights;
  bool moves;
};
