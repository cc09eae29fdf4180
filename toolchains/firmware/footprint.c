/* Built with and without WITH_MONITOR. The difference in size is what the
 * runtime adds to a firmware that uses every single-precision call of the
 * monitor. WITH_GUARD adds the guard, WITH_DERIVER the deriver, and WITH_FENCE
 * a fence with its guard. */
#include "reachmon/c_api.h"

#ifdef WITH_MONITOR
static uint32_t storage[2048];
static reachmon_monitor monitor;

/* The application would fill these in. */
const void* volatile file;
volatile size_t size;
reachmon_query query;
reachmon_estimate estimates[8];
float pilot[2];

static int Fly(void) {
  reachmon_init(&monitor, storage, sizeof storage);
  if (reachmon_load(&monitor, file, size) != REACHMON_LOAD_OK) return 1;
  reachmon_profile(&monitor, &query, estimates, size);
  reachmon_best(&monitor, &query, estimates, size);
  reachmon_filter(&monitor, &query, pilot, size, 0.9f);
#ifdef WITH_GUARD
  static float memory[REACHMON_GUARD_FLOATS(6)];
  static reachmon_guard guard;
  reachmon_guard_init(&guard, memory, size);
  if (reachmon_guard_step(&guard, &monitor, &query, size, pilot, size).fallback)
    reachmon_guard_reset(&guard);
#endif
#ifdef WITH_DERIVER
  static double slots[64];
  static reachmon_deriver deriver;
  static reachmon_sample sample;
  reachmon_deriver_init(&deriver, slots, size, size);
  if (reachmon_deriver_load(&deriver, file, size) != REACHMON_LOAD_OK) return 1;
  reachmon_derive(&deriver, &sample, pilot, size, NULL, 0);
#endif
#ifdef WITH_FENCE
  static reachmon_fence_cell cells[REACHMON_FENCE_CELLS(16, 1)];
  static reachmon_fence fence;
  static reachmon_guard fenced;
  reachmon_fence_init(&fence, cells, size);
  reachmon_fence_set(&fence, file);
  reachmon_check(&monitor, &fence, pilot, size, file, NULL);
  reachmon_guard_check(&fenced, &monitor, &fence, pilot, size, size, file,
                       NULL);
#endif
  return reachmon_at_least(
      reachmon_evaluate(&monitor, query.state, size, REACHMON_FULL_HORIZON),
      0.9f);
}
#else
static int Fly(void) { return 0; }
#endif

int main(void) { return Fly(); }
