#include "model.h"
#include "reachmon/c_api.h"

static uint32_t storage[REACHMON_MODEL_STORAGE_BYTES / sizeof(uint32_t)];

/* The integrator is likely to reach its target from here. */
int main(void) {
  const float state[REACHMON_MODEL_STATES] = {-0.6f, 0.4f};
  reachmon_monitor monitor;
  reachmon_init(&monitor, storage, sizeof storage);
  if (reachmon_load(&monitor, reachmon_model_bytes,
                    sizeof reachmon_model_bytes) != REACHMON_LOAD_OK) {
    return 1;
  }
  const reachmon_estimate estimate = reachmon_evaluate(
      &monitor, state, REACHMON_MODEL_STATES, REACHMON_FULL_HORIZON);
  return estimate.status == REACHMON_OK && reachmon_at_least(estimate, 0.5f)
             ? 0
             : 2;
}
