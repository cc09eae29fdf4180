/* Uses the generated C that release 3 added. The build exports it afresh. The
 * expected numbers are that release's answers. */
#include <stdio.h>

#include "site.h"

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
static const site_fence_zone kZone = {
    kCorners, 4, 0, false, {false, false, 0, 0}, {0, 0}};
static const site_fence_plan kPlan = {
    &kZone, 1, {false, true, 0, 18}, false, SITE_FRAME};
static const site_fence_query kQuery = {10, 0.99f, 0};

static void Check(void) {
  static site_fence_cell cells[SITE_FENCE_CELLS(4, 1)];
  site_fence fence;
  site_guard guard;
  site_fence_room room;
  site_fence_init(&fence, cells, sizeof cells / sizeof cells[0]);
  EXPECT(site_fence_set(&fence, &kPlan).fault == SITE_FENCE_OK);
  EXPECT(
      Is(site_check(&fence, kNarrow, &kQuery, &room).probability, 0.9551584f));
  EXPECT(Is(room.clearance, 8) && Is(room.time_to_risk, 1.16644f) &&
         room.zone == 0);
  EXPECT(Is(site_check_double(&fence, kWide, &kQuery, NULL).lower, 0.82038f));
  EXPECT(site_evaluate_double(kWide, SITE_FULL_HORIZON).status ==
         SITE_BAD_ARGUMENT);

  site_guard_init(&guard);
  site_guard_set_drift_advisory(&guard, true);
  guard.options.threshold = 0.9f;
  EXPECT(
      !site_guard_check(&guard, &fence, kNarrow, 0, &kQuery, &room).fallback);
  guard.options.threshold = 0.99f;
  EXPECT(site_guard_check_double(&guard, &fence, kWide, 1, &kQuery, NULL)
             .fallback);
}

static void Derive(void) {
  static double memory[SITE_DERIVER_DOUBLES(1)];
  double signals[SITE_SIGNALS] = {0};
  site_deriver deriver;
  float narrow[SITE_STATES];
  double wide[SITE_STATES];
  site_deriver_init(&deriver, memory, sizeof memory / sizeof memory[0],
                    SITE_STEP_MICROSECONDS);
  EXPECT(site_derive(&deriver, signals, 0, narrow, NULL) == SITE_INVALID_STATE);
  signals[SITE_SIGNAL_VX] = 1;
  EXPECT(site_derive_double(&deriver, signals, 200000, wide, NULL) == SITE_OK);
  EXPECT(wide[SITE_STATE_AX] * SITE_STEP_SECONDS == 1);
  site_deriver_reset(&deriver);
}

int main(void) {
  EXPECT(site_self_test());
  Check();
  Derive();
  return failures;
}
