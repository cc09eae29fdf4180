/* The on-board monitor for C99; see docs/reference/runtime.md. Each function
 * does what its namesake in monitor.h, guard.h, fence.h or deriver.h does. A
 * null monitor, or one that is all zeros, holds no model. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "reachmon/internal/deriver_state.h"
#include "reachmon/internal/fence_state.h"
#include "reachmon/internal/guard_state.h"
#include "reachmon/zones.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum reachmon_load_status {
  REACHMON_LOAD_OK = 0,
  REACHMON_LOAD_TRUNCATED = 1,
  REACHMON_LOAD_CORRUPT = 2,
  REACHMON_LOAD_NEWER_FORMAT = 3,
  REACHMON_LOAD_TOO_LARGE = 4,
  REACHMON_LOAD_INCONSISTENT = 5,
  REACHMON_LOAD_NOT_FINITE = 6,
  REACHMON_LOAD_MALFORMED = 7,
  REACHMON_LOAD_WRONG_STATES = 8,
  REACHMON_LOAD_BAD_STORAGE = 9
} reachmon_load_status;

typedef enum reachmon_status {
  REACHMON_NOT_LOADED = 0,
  REACHMON_OK = 1,
  REACHMON_REACHED = 2,
  REACHMON_UNSAFE = 3,
  REACHMON_OUT_OF_SUPPORT = 4,
  REACHMON_INVALID_STATE = 5,
  REACHMON_BAD_ARGUMENT = 6
} reachmon_status;

/* As steps_left: the model's whole horizon. */
#define REACHMON_FULL_HORIZON INT32_MAX

typedef struct reachmon_estimate {
  float probability;
  uint8_t status; /* A reachmon_status. */
  bool accepted;
  float lower;
} reachmon_estimate;

typedef struct reachmon_decision {
  reachmon_estimate estimate;
  const float* input; /* Null if there is none. */
  int candidate;
  bool kept;
} reachmon_decision;

typedef struct reachmon_sizes {
  int states;
  int inputs;
  int horizon;
  int candidates;
  size_t workspace; /* In floats. */
} reachmon_sizes;

/* Its members are private. */
typedef struct reachmon_monitor {
  void* storage;
  size_t bytes;
} reachmon_monitor;

/* What to evaluate. Only a model whose reachmon_sizes.workspace is not zero
 * needs a workspace. */
typedef struct reachmon_query {
  const float* state;
  size_t state_size;
  int steps_left;
  float* workspace;
  size_t workspace_size;
} reachmon_query;

/* `storage` must outlive the monitor and be aligned to 4 bytes. It may have any
 * type, and is the monitor's alone: do not read or write it. */
void reachmon_init(reachmon_monitor* monitor, void* storage, size_t bytes);
reachmon_load_status reachmon_load(reachmon_monitor* monitor, const void* file,
                                   size_t file_bytes);
reachmon_load_status reachmon_measure_storage(const void* file,
                                              size_t file_bytes, size_t* bytes);
reachmon_sizes reachmon_get_sizes(const reachmon_monitor* monitor);

reachmon_estimate reachmon_evaluate(const reachmon_monitor* monitor,
                                    const float* state, size_t state_size,
                                    int steps_left);
reachmon_estimate reachmon_evaluate_double(const reachmon_monitor* monitor,
                                           const double* state,
                                           size_t state_size, int steps_left);
/* As reachmon_evaluate(), for a model that needs a workspace. */
reachmon_estimate reachmon_evaluate_query(const reachmon_monitor* monitor,
                                          const reachmon_query* query);
/* Ignores query->steps_left. */
reachmon_status reachmon_profile(const reachmon_monitor* monitor,
                                 const reachmon_query* query,
                                 reachmon_estimate* estimates, size_t count);
/* `each` is null, or takes an estimate for every candidate. */
reachmon_decision reachmon_best(const reachmon_monitor* monitor,
                                const reachmon_query* query,
                                reachmon_estimate* each, size_t count);
reachmon_decision reachmon_filter(const reachmon_monitor* monitor,
                                  const reachmon_query* query,
                                  const float* pilot, size_t pilot_size,
                                  float threshold);

/* As a guard's threshold: the certified one. */
#define REACHMON_CERTIFIED (-1.0f)
/* The floats of memory that a guard needs. */
#define REACHMON_GUARD_FLOATS(states) \
  (REACHMON_GUARD_FLOATS_PER_STATE * (states))

typedef struct reachmon_guard_options {
  float threshold;
  float release_odds;
  uint32_t period;
  uint32_t hold_steps;
  bool latch;
  bool use_lower;
  bool drift_in_fallback;
} reachmon_guard_options;

typedef struct reachmon_guard_result {
  reachmon_estimate estimate;
  bool fallback;
  bool drift;
  bool late;
  bool stepped;
  bool compared;
} reachmon_guard_result;

/* Only `options` is public. */
typedef struct reachmon_guard {
  reachmon_guard_options options;
  struct reachmon_guard_state state;
  float* memory;
  size_t floats;
} reachmon_guard;

/* Sets the default options, which you may then change. `memory` must outlive
 * the guard. */
void reachmon_guard_init(reachmon_guard* guard, float* memory, size_t floats);
void reachmon_guard_reset(reachmon_guard* guard);
/* If so, drift is still reported but causes no fallback. */
void reachmon_guard_set_drift_advisory(reachmon_guard* guard, bool advisory);
reachmon_guard_result reachmon_guard_step(reachmon_guard* guard,
                                          const reachmon_monitor* monitor,
                                          const reachmon_query* query,
                                          uint32_t time, const float* input,
                                          size_t input_size);

/* For a model with a frame. Its members are private. */
typedef struct reachmon_fence_state reachmon_fence;

/* `memory` has REACHMON_FENCE_CELLS() cells, and must outlive the fence. */
void reachmon_fence_init(reachmon_fence* fence, reachmon_fence_cell* memory,
                         size_t cells);
reachmon_fence_verdict reachmon_fence_set(reachmon_fence* fence,
                                          const reachmon_fence_plan* plan);

/* `room` may be null. */
reachmon_estimate reachmon_check(const reachmon_monitor* monitor,
                                 const reachmon_fence* fence,
                                 const float* state, size_t state_size,
                                 const reachmon_fence_query* query,
                                 reachmon_fence_room* room);
reachmon_estimate reachmon_check_double(const reachmon_monitor* monitor,
                                        const reachmon_fence* fence,
                                        const double* state, size_t state_size,
                                        const reachmon_fence_query* query,
                                        reachmon_fence_room* room);
reachmon_guard_result reachmon_guard_check(reachmon_guard* guard,
                                           const reachmon_monitor* monitor,
                                           const reachmon_fence* fence,
                                           const float* state,
                                           size_t state_size, uint32_t time,
                                           const reachmon_fence_query* query,
                                           reachmon_fence_room* room);
reachmon_guard_result reachmon_guard_check_double(
    reachmon_guard* guard, const reachmon_monitor* monitor,
    const reachmon_fence* fence, const double* state, size_t state_size,
    uint32_t time, const reachmon_fence_query* query,
    reachmon_fence_room* room);

/* Its members are private. */
typedef struct reachmon_deriver {
  struct reachmon_deriver_state state;
  size_t program_doubles;
} reachmon_deriver;

/* Raw signals, and when they were measured. */
typedef struct reachmon_sample {
  const double* signals;
  size_t signal_count;
  uint32_t time;
} reachmon_sample;

/* `memory` must outlive the deriver. `period` is one step of the model, in the
 * unit of the samples' times. */
void reachmon_deriver_init(reachmon_deriver* deriver, double* memory,
                           size_t doubles, uint32_t period);
reachmon_load_status reachmon_deriver_load(reachmon_deriver* deriver,
                                           const void* file, size_t file_bytes);
void reachmon_deriver_reset(reachmon_deriver* deriver);
/* `input` may be null. */
reachmon_status reachmon_derive(reachmon_deriver* deriver,
                                const reachmon_sample* sample, float* state,
                                size_t state_size, float* input,
                                size_t input_size);
reachmon_status reachmon_derive_double(reachmon_deriver* deriver,
                                       const reachmon_sample* sample,
                                       double* state, size_t state_size,
                                       float* input, size_t input_size);

bool reachmon_at_least(reachmon_estimate estimate, float threshold);
const char* reachmon_status_name(int status);
const char* reachmon_load_status_name(int status);

#ifdef __cplusplus
}
#endif
