/* Uses what release 2 added to the C API, with a header that it exported. The
 * expected numbers are that release's answers. */
#include "from_a_log/exported.h"
#include "reachmon/c_api.h"

static uint32_t storage[BANKED_MODEL_STORAGE_BYTES / 4];
static float memory[REACHMON_GUARD_FLOATS(BANKED_MODEL_STATES)];

int main(void) {
  reachmon_monitor monitor;
  reachmon_init(&monitor, storage, sizeof storage);
  if (reachmon_load(&monitor, banked_model_bytes, sizeof banked_model_bytes) !=
      REACHMON_LOAD_OK)
    return 1;

  reachmon_guard guard;
  reachmon_guard_init(&guard, memory, sizeof memory / sizeof memory[0]);
  const reachmon_guard_options options = {.threshold = 0.9f,
                                          .release_odds = 2,
                                          .period = 10,
                                          .hold_steps = 5,
                                          .latch = true,
                                          .use_lower = true,
                                          .drift_in_fallback = false};
  guard.options = options;
  const float state[] = {0.1f, -0.2f};
  const reachmon_query query = {state, 2, REACHMON_FULL_HORIZON, NULL, 0};
  const reachmon_guard_result first =
      reachmon_guard_step(&guard, &monitor, &query, 0, NULL, 0);
  const float error = first.estimate.lower - 0.9676793f;
  if (first.fallback || first.drift || !first.stepped || first.compared ||
      error * error > 1e-8f)
    return 2;
  const reachmon_guard_result second =
      reachmon_guard_step(&guard, &monitor, &query, 20, NULL, 0);
  if (!second.late || !second.fallback) return 3;
  reachmon_guard_reset(&guard);
  return reachmon_guard_step(&guard, &monitor, &query, 30, NULL, 0).fallback
             ? 4
             : 0;
}
