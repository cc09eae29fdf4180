/* Uses all of the C that release 2 generated. The build exports it afresh. The
 * expected numbers are that release's answers. */
#include <math.h>
#include <stddef.h>
#include <stdio.h>

#include "banked.h"
#include "cart.h"
#include "steered.h"

#if !defined(STEERED_CANDIDATES) || defined(BANKED_CANDIDATES) || \
    defined(CART_CANDIDATES) || defined(BANKED_INPUTS)
#error A program could tell by these what a model takes.
#endif
#if BANKED_STATES != 2 || BANKED_STATE_BANK != 0 || BANKED_STATE_TURN != 1 || \
    BANKED_HORIZON != 20 || BANKED_CHECKSUM != 0x0476121fu ||                 \
    CART_INPUTS != 1 || CART_INPUT_U != 0 || STEERED_CANDIDATES != 5
#error The preprocessor could read these.
#endif

static int failures = 0;

static void Expect(bool holds, int line) {
  if (!holds) printf("line %d failed\n", line);
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) Expect(condition, __LINE__)

static bool Is(float value, float expected) {
  return (value - expected) * (value - expected) < 1e-8f;
}

static void Evaluate(void) {
  const float state[BANKED_STATES] = {0.3f, 0.7f};
  const float outside[] = {0.6f, 0};
  const float far[] = {0, 50};
  const float broken[] = {0, NAN};
  const banked_estimate estimate = banked_evaluate(state, BANKED_FULL_HORIZON);
  const banked_estimate by_position = {0.5f, 0.25f, BANKED_OK, false};
  const banked_status statuses[] = {BANKED_OK,
                                    BANKED_REACHED,
                                    BANKED_UNSAFE,
                                    BANKED_OUT_OF_SUPPORT,
                                    BANKED_INVALID_STATE,
                                    BANKED_BAD_ARGUMENT};
  const banked_estimate answers[] = {estimate,
                                     banked_evaluate(state, 0),
                                     banked_evaluate(outside, 1),
                                     banked_evaluate(far, 1),
                                     banked_evaluate(broken, 1),
                                     banked_evaluate(NULL, 1)};
  for (int i = 0; i < 6; ++i)
    EXPECT((int)statuses[i] == i + 1 && answers[i].status == i + 1);
  EXPECT(banked_evaluate(state, -1).status == BANKED_BAD_ARGUMENT);
  EXPECT(banked_evaluate(state, 21).status == BANKED_BAD_ARGUMENT);
  EXPECT(Is(estimate.probability, 0.9337612f) &&
         Is(estimate.lower, 0.6907721f) && estimate.accepted);
  EXPECT(banked_at_least(estimate, 0.9f) && !banked_at_least(estimate, 0.95f));
  EXPECT(by_position.lower == 0.25f && banked_at_least(by_position, 0.5f));
}

static void Choose(void) {
  const float state[] = {-0.7f, 0.1f};
  const float pilot[STEERED_INPUTS] = {-0.9f};
  steered_decision decision;
  steered_best(state, STEERED_FULL_HORIZON, &decision);
  EXPECT(Is(decision.estimate.probability, 0.833044f) &&
         decision.candidate == 4 && decision.input[0] == 1 && !decision.kept);
  steered_filter(state, 4, pilot, 0.99f, &decision);
  EXPECT(!decision.kept && decision.candidate == 4);
  steered_filter(state, 4, pilot, 0, &decision);
  EXPECT(decision.kept && decision.candidate == -1);
  steered_filter(state, 4, decision.input, 0, &decision);
  EXPECT(decision.kept && decision.input[0] == -0.9f);
  steered_filter(state, 4, NULL, 0, &decision);
  EXPECT(decision.estimate.status == STEERED_BAD_ARGUMENT &&
         decision.candidate == -1 && decision.input[0] == 0);
}

static void Guard(void) {
  const float state[] = {0.1f, -0.2f};
  const banked_guard_options options = {0.9f, 2, 10, 5, true, true, false};
  banked_guard guard;
  banked_guard_init(&guard);
  EXPECT(guard.options.threshold == BANKED_CERTIFIED &&
         guard.options.release_odds == 2 && guard.options.period == 1 &&
         guard.options.hold_steps == 5 && !guard.options.latch &&
         !guard.options.use_lower && !guard.options.drift_in_fallback);
  guard.options = options;
  banked_guard_result result =
      banked_guard_step(&guard, state, BANKED_FULL_HORIZON, 0, NULL);
  EXPECT(Is(result.estimate.lower, 0.9676793f) && !result.fallback &&
         !result.drift && !result.late && result.stepped && !result.compared);
  /* A copy of a guard is a guard of its own. */
  banked_guard copy = guard;
  EXPECT(banked_guard_step(&copy, state, 20, 10, NULL).compared);
  result = banked_guard_step(&guard, state, 20, 20, NULL);
  EXPECT(result.late && result.fallback);
  banked_guard_reset(&guard);
  EXPECT(!banked_guard_step(&guard, state, 20, 30, NULL).fallback);
  EXPECT(banked_guard_step(NULL, state, 20, 40, NULL).fallback);
}

static void FindDrift(void) {
  float state[] = {0, 0};
  const float input[CART_INPUTS] = {0};
  cart_guard guard;
  cart_guard_init(&guard);
  guard.options.threshold = 0;
  EXPECT(cart_guard_step(&guard, state, 1, 0, NULL).estimate.status ==
         CART_BAD_ARGUMENT);
  cart_guard_reset(&guard);
  uint32_t step = 0;
  while (step < 100 && !cart_guard_step(&guard, state, 1, step, input).drift)
    state[CART_STATE_X] = 0.015f * (float)++step;
  EXPECT(step == 5);
}

int main(void) {
  EXPECT(banked_self_test() && cart_self_test() && steered_self_test());
  Evaluate();
  Choose();
  Guard();
  FindDrift();
  return failures;
}
