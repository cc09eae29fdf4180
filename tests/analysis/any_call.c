/* Frama-C's entry: every call, on any bits whatever. */
#include "tested.h"

static volatile float any_float;
static volatile double any_double;
static volatile int any_int;
static volatile uint32_t any_time;

enum { kMostInputs = 16 };

static void Scramble(float* values, int count) {
  for (int i = 0; i < count; i++) values[i] = any_float;
}

static void ScrambleDoubles(double* values, int count) {
  for (int i = 0; i < count; i++) values[i] = any_double;
}

int main(void) {
  float state[TESTED_STATES];
  float input[kMostInputs];
  Scramble(state, TESTED_STATES);
  Scramble(input, kMostInputs);
  tested_at_least(tested_evaluate(state, any_int), any_float);
  tested_evaluate(0, any_int);
  double wide[TESTED_STATES];
  ScrambleDoubles(wide, TESTED_STATES);
  tested_evaluate_double(wide, any_int);
#ifdef TESTED_SIGNALS
  static double memory[TESTED_DERIVER_DOUBLES(2)];
  double signals[TESTED_SIGNALS];
  ScrambleDoubles(signals, TESTED_SIGNALS);
  tested_deriver deriver;
  tested_deriver_init(&deriver, memory, sizeof memory / sizeof memory[0],
                      any_time);
  /*@ loop unroll 0; */
  while (any_int != 0) {
    tested_derive(&deriver, signals, any_time, state, input);
    tested_derive_double(&deriver, signals, any_time, wide, 0);
  }
#endif
#ifdef TESTED_CANDIDATES
  tested_decision decision;
  tested_best(state, any_int, &decision);
  tested_filter(state, any_int, input, any_float, &decision);
#endif
  tested_guard guard;
  tested_guard_init(&guard);
  guard.options.threshold = any_float;
  guard.options.release_odds = any_float;
  guard.options.period = any_time;
  guard.options.hold_steps = any_time;
  guard.options.latch = any_int != 0;
  guard.options.use_lower = any_int != 0;
  guard.options.drift_in_fallback = any_int != 0;
  tested_guard_set_drift_advisory(&guard, any_int != 0);
  /*@ loop unroll 0; */
  while (any_int != 0)
    tested_guard_step(&guard, state, any_int, any_time, input);
  return tested_self_test();
}
