/* Uses all of release 1's C API, with headers that release 1 exported. The
 * expected numbers are that release's answers. */
#include <stdio.h>
#include <string.h>

#include "best_of/exported.h"
#include "certified/exported.h"
#include "reachmon/c_api.h"

static int failures = 0;

static void expect(bool holds, int line) {
  if (!holds) printf("line %d failed\n", line);
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) expect(condition, __LINE__)

static bool is(reachmon_estimate estimate, float probability) {
  const float error = estimate.probability - probability;
  return estimate.status == REACHMON_OK && error * error < 1e-8f;
}

static void use_the_constants(void) {
  const reachmon_status statuses[] = {
      REACHMON_NOT_LOADED,     REACHMON_OK,
      REACHMON_REACHED,        REACHMON_UNSAFE,
      REACHMON_OUT_OF_SUPPORT, REACHMON_INVALID_STATE,
      REACHMON_BAD_ARGUMENT};
  const reachmon_load_status loads[] = {
      REACHMON_LOAD_OK,           REACHMON_LOAD_TRUNCATED,
      REACHMON_LOAD_CORRUPT,      REACHMON_LOAD_NEWER_FORMAT,
      REACHMON_LOAD_TOO_LARGE,    REACHMON_LOAD_INCONSISTENT,
      REACHMON_LOAD_NOT_FINITE,   REACHMON_LOAD_MALFORMED,
      REACHMON_LOAD_WRONG_STATES, REACHMON_LOAD_BAD_STORAGE};
  for (int i = 0; i < 7; ++i) EXPECT((int)statuses[i] == i);
  for (int i = 0; i < 10; ++i) EXPECT((int)loads[i] == i);
  EXPECT(strcmp(reachmon_status_name(REACHMON_UNSAFE), "unsafe") == 0);
  EXPECT(strcmp(reachmon_load_status_name(REACHMON_LOAD_CORRUPT), "corrupt") ==
         0);
}

static void use_a_plain_model(void) {
  static uint32_t storage[REACHMON_MODEL_STORAGE_BYTES / 4];
  static reachmon_monitor monitor;
  const float state[REACHMON_MODEL_STATES] = {0, 0, 0.6f, 0.5f, 0, 0};
  const double second[] = {0.7, 0.3, 0.3, 0.2, 0, 0};
  EXPECT(reachmon_evaluate(&monitor, state, 6, 5).status ==
         REACHMON_NOT_LOADED);
  size_t bytes = 0;
  EXPECT(reachmon_measure_storage(reachmon_model_bytes,
                                  sizeof reachmon_model_bytes,
                                  &bytes) == REACHMON_LOAD_OK);
  EXPECT(bytes <= sizeof storage);
  reachmon_init(&monitor, storage, sizeof storage);
  EXPECT(reachmon_load(&monitor, reachmon_model_bytes,
                       sizeof reachmon_model_bytes) == REACHMON_LOAD_OK);

  const reachmon_estimate estimate =
      reachmon_evaluate(&monitor, state, 6, REACHMON_FULL_HORIZON);
  EXPECT(is(estimate, 0.9962612f) && estimate.accepted &&
         reachmon_at_least(estimate, 0.99f));
  EXPECT(is(reachmon_evaluate_double(&monitor, second, 6, 5), 0.1270755f));
  const reachmon_query query = {state, 6, 1, NULL, 0};
  EXPECT(is(reachmon_evaluate_query(&monitor, &query), 0.0102055f));
  reachmon_estimate profile[REACHMON_MODEL_HORIZON];
  EXPECT(reachmon_profile(&monitor, &query, profile, 5) == REACHMON_OK);
  EXPECT(is(profile[0], 0.0102055f) && is(profile[4], 0.9962612f));
}

static void use_a_best_of_model(void) {
  static uint32_t storage[STEERED_MODEL_STORAGE_BYTES / 4];
  reachmon_monitor monitor;
  reachmon_init(&monitor, storage, sizeof storage);
  EXPECT(reachmon_load(&monitor, steered_model_bytes,
                       sizeof steered_model_bytes) == REACHMON_LOAD_OK);
  const reachmon_sizes sizes = reachmon_get_sizes(&monitor);
  EXPECT(sizes.states == 2 && sizes.inputs == 1 && sizes.horizon == 4 &&
         sizes.candidates == 5 && sizes.workspace == 0);

  const float state[] = {-0.7f, 0.1f};
  const reachmon_query query = {.state = state,
                                .state_size = 2,
                                .steps_left = 4,
                                .workspace = NULL,
                                .workspace_size = 0};
  reachmon_estimate each[STEERED_MODEL_CANDIDATES];
  const reachmon_decision best = reachmon_best(&monitor, &query, each, 5);
  EXPECT(is(best.estimate, 0.8455812f) && is(each[4], 0.8455812f));
  EXPECT(best.candidate == 4 && best.input[0] == 1 && !best.kept);
  const float pilot[] = {-0.9f};
  EXPECT(reachmon_filter(&monitor, &query, pilot, 1, 0.0f).kept);
  EXPECT(reachmon_filter(&monitor, &query, pilot, 1, 0.99f).candidate == 4);
}

int main(void) {
  use_the_constants();
  use_a_plain_model();
  use_a_best_of_model();
  return failures;
}
