/* Uses the C API as firmware would. */
#include "tests/unit/runtime/c_caller.h"

reachmon_load_status AskFromC(const void* file, size_t file_bytes,
                              const float* state, const float* pilot,
                              struct CAnswers* answers) {
  static uint32_t storage[1024];
  const double wide[2] = {state[0], state[1]};
  const reachmon_query query = {state, 2, REACHMON_FULL_HORIZON, NULL, 0};
  reachmon_monitor monitor;
  reachmon_init(&monitor, storage, sizeof storage);
  const reachmon_load_status status = reachmon_load(&monitor, file, file_bytes);
  reachmon_measure_storage(file, file_bytes, &answers->storage_bytes);

  answers->sizes = reachmon_get_sizes(&monitor);
  answers->narrow =
      reachmon_evaluate(&monitor, state, 2, REACHMON_FULL_HORIZON);
  answers->wide =
      reachmon_evaluate_double(&monitor, wide, 2, REACHMON_FULL_HORIZON);
  answers->queried = reachmon_evaluate_query(&monitor, &query);
  reachmon_profile(&monitor, &query, answers->profile, 2);
  answers->best = reachmon_best(&monitor, &query, answers->each, 3);
  answers->filtered = reachmon_filter(&monitor, &query, pilot, 1, 0);
  return status;
}

void GuardFromC(const void* file, size_t file_bytes, const float* states,
                size_t steps, reachmon_guard_result* results) {
  static uint32_t storage[1024];
  static float memory[REACHMON_GUARD_FLOATS(1)];
  const float input = 0;
  reachmon_monitor monitor;
  reachmon_guard guard;
  reachmon_init(&monitor, storage, sizeof storage);
  reachmon_load(&monitor, file, file_bytes);
  reachmon_guard_init(&guard, memory, REACHMON_GUARD_FLOATS(1));
  guard.options.threshold = 0.5f;
  for (uint32_t i = 0; i < steps; ++i) {
    const reachmon_query query = {states + i, 1, REACHMON_FULL_HORIZON, NULL,
                                  0};
    results[i] = reachmon_guard_step(&guard, &monitor, &query, i, &input, 1);
  }
}

void CheckFromC(const void* file, size_t file_bytes, const float* state,
                struct CFenceAnswers* answers) {
  static uint32_t storage[1024];
  static float memory[REACHMON_GUARD_FLOATS(5)];
  static reachmon_fence_cell cells[REACHMON_FENCE_CELLS(1, 1)];
  const double centre[2] = {0, 0};
  const double wide[5] = {state[0], state[1], state[2], state[3], state[4]};
  const reachmon_fence_zone zone = {.points = centre, .count = 1, .radius = 10};
  const reachmon_fence_plan plan = {.zones = &zone, .zone_count = 1};
  const reachmon_fence_query query = {REACHMON_FULL_HORIZON, 0.99f, 0};
  reachmon_monitor monitor;
  reachmon_fence fence;
  reachmon_guard guard;
  reachmon_init(&monitor, storage, sizeof storage);
  reachmon_load(&monitor, file, file_bytes);
  reachmon_fence_init(&fence, cells, sizeof cells / sizeof cells[0]);
  reachmon_guard_init(&guard, memory, REACHMON_GUARD_FLOATS(5));
  guard.options.threshold = 0.99f;

  answers->verdict = reachmon_fence_set(&fence, &plan);
  answers->narrow =
      reachmon_check(&monitor, &fence, state, 5, &query, &answers->room);
  answers->wide =
      reachmon_check_double(&monitor, &fence, wide, 5, &query, NULL);
  answers->guarded =
      reachmon_guard_check(&guard, &monitor, &fence, state, 5, 0, &query, NULL);
}
