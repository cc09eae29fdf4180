/* One reachability model as plain C99, written by `reachmon export`. Do not
 * edit. It needs no library and no static RAM, and every call is reentrant.
 *
 *   if (!name_self_test()) refuse_to_arm();
 *   name_estimate estimate = name_evaluate(state, NAME_FULL_HORIZON);
 *   if (!name_at_least(estimate, 0.99f)) hover();
 */
#ifndef NAME_STANDALONE_H_
#define NAME_STANDALONE_H_

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sizes.inc"
/* clang-format off */
#include "../include/reachmon/internal/deriver_state.h"
#include "../include/reachmon/internal/guard_state.h"
/* clang-format on */

/* As steps_left: the whole horizon. */
#define NAME_FULL_HORIZON INT_MAX

#ifdef __cplusplus
extern "C" {
#endif

/* What a probability rests on. The values are those of the library. */
typedef enum {
  NAME_OK = 1,             /* The learned function, among its data. */
  NAME_REACHED = 2,        /* The sets alone: 1. */
  NAME_UNSAFE = 3,         /* The sets alone: 0. */
  NAME_OUT_OF_SUPPORT = 4, /* The learned function, far from its data. */
  NAME_INVALID_STATE = 5,  /* The state has a NaN or an infinity. */
  NAME_BAD_ARGUMENT = 6 /* A wrong pointer, steps_left, precision or option. */
} name_status;

typedef struct {
  float probability; /* Always in [0, 1]. */
  /* A cautious probability, whose coverage is measured and not proved. It is 0
   * unless the status is OK or REACHED, and for a model without one. */
  float lower;
  uint8_t status; /* A name_status. */
  bool accepted;  /* At least the certified threshold, at its steps. */
} name_estimate;

/* Whether this target gives the host's answers for some stored states. */
bool name_self_test(void);

/* The probability of success with 0 to NAME_HORIZON steps to go. */
name_estimate name_evaluate(const float* state, int steps_left);

/* The same from doubles, as `reachmon eval` takes them. They keep their
 * precision far from zero, but are slow on a single-precision FPU. */
name_estimate name_evaluate_double(const double* state, int steps_left);

/* False whenever the probability is not to be trusted. */
bool name_at_least(name_estimate estimate, float threshold);

#ifdef NAME_CANDIDATES
/* An input to apply, and the estimate for applying it. Check the estimate: if
 * nothing is safe, the best input is still given. For an invalid state or a bad
 * argument there is none, and `input` is zero. */
typedef struct {
  name_estimate estimate;
  float input[NAME_INPUTS];
  int candidate; /* -1 unless `input` is a candidate. */
  bool kept;     /* Whether `input` is the pilot's. */
} name_decision;

/* The safest candidate in support, or the safest of all if none is. */
void name_best(const float* state, int steps_left, name_decision* decision);

/* The pilot's input if it is at least as safe as `threshold`, else the nearest
 * candidate that is, else the best. */
void name_filter(const float* state, int steps_left, const float* pilot,
                 float threshold, name_decision* decision);
#endif

/* As a guard's threshold: the one that `reachmon certify` stored, at its number
 * of steps. Without one, the guard always falls back. */
#define NAME_CERTIFIED (-1.0f)

typedef struct {
  float threshold;        /* It falls back below this. */
  float release_odds;     /* To return takes this many times those odds. */
  uint32_t period;        /* One step, in the unit of the samples' times. */
  uint32_t hold_steps;    /* The least time in fallback. */
  bool latch;             /* Stay in fallback until a reset. */
  bool use_lower;         /* Judge by `lower`, and not by the probability. */
  bool drift_in_fallback; /* Look for drift in fallback too. */
} name_guard_options;

/* Decides, from each new state, whether to fall back. Only `options` is
 * public. */
typedef struct {
  name_guard_options options;
  struct reachmon_guard_state state;
  float floats[NAME_GUARD_FLOATS];
} name_guard;

typedef struct {
  name_estimate estimate;
  bool fallback;
  bool drift;    /* The vehicle does not move as it did in the data. */
  bool late;     /* Over 1.5 periods after the last sample, or no newer. */
  bool stepped;  /* The sample began a step. */
  bool compared; /* The step that it ended was checked for drift. */
} name_guard_result;

/* Sets the default options, which you may then change, and resets. */
void name_guard_init(name_guard* guard);

/* Forgets every sample, and opens the latch. */
void name_guard_reset(name_guard* guard);

/* If so, drift is still reported but causes no fallback. A reset keeps this. */
void name_guard_set_drift_advisory(name_guard* guard, bool advisory);

/* `now` is when the state was measured, and may wrap around. It counts steps,
 * unless you set `options.period`, such as to NAME_STEP_MICROSECONDS. `input`
 * is what the vehicle was given over the last step. It may be null if this
 * header does not define NAME_INPUTS. */
name_guard_result name_guard_step(name_guard* guard, const float* state,
                                  int steps_left, uint32_t now,
                                  const float* input);

#ifdef NAME_FRAME
#include "fence_api.h"
#endif

#ifdef NAME_SIGNALS
/* Computes the state from raw signals, by the formulas that the model was
 * trained with. Its members are private. */
typedef struct reachmon_deriver_state name_deriver;

/* `memory` has NAME_DERIVER_DOUBLES(samples per step) doubles, and must outlive
 * the deriver. `period` is one step, in the unit of the samples' times. */
void name_deriver_init(name_deriver* deriver, double* memory, size_t doubles,
                       uint32_t period);

/* Forgets every sample. */
void name_deriver_reset(name_deriver* deriver);

/* Takes the NAME_SIGNALS that were measured at `now`, which may wrap around,
 * and sets the state, and the input unless that is null. Returns OK;
 * INVALID_STATE if a signal is missing or the history is not yet full; or
 * BAD_ARGUMENT for a null pointer, or more samples than the memory holds.
 * Unless it is OK, the state is not finite, and no query accepts it. */
name_status name_derive(name_deriver* deriver, const double* signals,
                        uint32_t now, float* state, float* input);
name_status name_derive_double(name_deriver* deriver, const double* signals,
                               uint32_t now, double* state, float* input);
#endif

#ifdef __cplusplus
}
#endif

#endif
