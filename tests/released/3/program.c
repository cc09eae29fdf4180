/* Uses the C API that release 3 added. The expected numbers are that release's
 * answers. */
#include <stdio.h>

#include "reachmon/c_api.h"
#include "site/exported.h"

static int failures = 0;

static void Expect(bool holds, int line) {
  if (!holds) printf("line %d failed\n", line);
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) Expect(condition, __LINE__)

static bool Is(float value, float expected) {
  return (value - expected) * (value - expected) < 1e-8f;
}

static const double kCorners[] = {-20, -15, 20, -15, 20, 15, -20, 15};
static const float kNarrow[] = {12, 0, 4, 0, 21, 0, 0, 10, 0, 0, 0};
static const double kWide[] = {12, 0, 4, 0, 21, 0, 0, 10, 0, 0, 0};
static const reachmon_fence_zone kZone = {
    kCorners, 4, 0, false, {false, false, 0, 0}, {0, 0}};
static const reachmon_fence_plan kPlan = {
    &kZone, 1, {false, true, 0, 18}, false, REACHMON_FENCE_METRES};
static const reachmon_fence_query kQuery = {10, 0.99f, 0};

static void Check(void) {
  static uint32_t storage[SITE_MODEL_STORAGE_BYTES / 4];
  static reachmon_fence_cell cells[REACHMON_FENCE_CELLS(4, 1)];
  static float memory[REACHMON_GUARD_FLOATS(SITE_MODEL_STATES)];
  reachmon_monitor monitor;
  reachmon_fence fence;
  reachmon_guard guard;
  reachmon_fence_room room;
  reachmon_init(&monitor, storage, sizeof storage);
  EXPECT(reachmon_load(&monitor, site_model_bytes, sizeof site_model_bytes) ==
         REACHMON_LOAD_OK);
  reachmon_fence_init(&fence, cells, sizeof cells / sizeof cells[0]);
  EXPECT(reachmon_fence_set(&fence, &kPlan).fault == REACHMON_FENCE_OK);
  EXPECT(Is(
      reachmon_check(&monitor, &fence, kNarrow, 11, &kQuery, &room).probability,
      0.9551584f));
  EXPECT(Is(room.clearance, 8) && Is(room.time_to_risk, 1.16644f) &&
         room.zone == 0);
  EXPECT(Is(
      reachmon_check_double(&monitor, &fence, kWide, 11, &kQuery, NULL).lower,
      0.82038f));

  reachmon_guard_init(&guard, memory, sizeof memory / sizeof memory[0]);
  reachmon_guard_set_drift_advisory(&guard, true);
  guard.options.threshold = 0.9f;
  EXPECT(!reachmon_guard_check(&guard, &monitor, &fence, kNarrow, 11, 0,
                               &kQuery, &room)
              .fallback);
  guard.options.threshold = 0.99f;
  EXPECT(reachmon_guard_check_double(&guard, &monitor, &fence, kWide, 11, 1,
                                     &kQuery, NULL)
             .fallback);
}

static void Derive(void) {
  static double memory[SITE_MODEL_DERIVER_DOUBLES(1)];
  double signals[SITE_MODEL_SIGNALS] = {0};
  reachmon_sample sample = {signals, SITE_MODEL_SIGNALS, 0};
  reachmon_deriver deriver;
  float narrow[11];
  double wide[11];
  reachmon_deriver_init(&deriver, memory, sizeof memory / sizeof memory[0], 1);
  EXPECT(reachmon_deriver_load(&deriver, site_model_bytes,
                               sizeof site_model_bytes) == REACHMON_LOAD_OK);
  EXPECT(reachmon_derive(&deriver, &sample, narrow, 11, NULL, 0) ==
         REACHMON_INVALID_STATE);
  signals[SITE_MODEL_SIGNAL_VX] = 1;
  sample.time = 1;
  EXPECT(reachmon_derive_double(&deriver, &sample, wide, 11, NULL, 0) ==
         REACHMON_OK);
  EXPECT(wide[9] == 5);
  reachmon_deriver_reset(&deriver);
}

int main(void) {
  Check();
  Derive();
  return failures;
}
