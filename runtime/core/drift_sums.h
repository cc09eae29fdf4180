/* --- The sums that tell drift. Each state's error of prediction, in units of
 * its noise, feeds three of Page's cumulative sums: for a push up, for a push
 * down, and for more noise. The trainer runs them to set their limits. --- */

/* As in schema/model.proto. */
typedef struct {
  float least_log_spread;
  float most_log_spread;
  float lingering;
  float allowance;
  float push_limit;
  float noise_limit;
} DriftTest;

/* An error counts as at most this many deviations, so that no one sample can
 * raise the alarm. */
static const float kWildError = 4.0f;

/* A sum stops at twice its limit, so that an alarm ends soon after its cause.
 * Returns whether any of the three is over its limit. */
static CORE_INLINE bool AddToSums(const DriftTest* test, float error,
                                  float* sums) {
  /* This square is as likely under 2.5 times the noise as under the noise. */
  const float noise_allowance = 2.18f;
  const float bounded = Clamp(error, -kWildError, kWildError);
  const float push_stop = 2.0f * test->push_limit;
  sums[0] = Clamp(sums[0] + (bounded - test->allowance), 0.0f, push_stop);
  sums[1] = Clamp(sums[1] + (-bounded - test->allowance), 0.0f, push_stop);
  sums[2] = Clamp(sums[2] + ((bounded * bounded) - noise_allowance), 0.0f,
                  2.0f * test->noise_limit);
  return (sums[0] > test->push_limit) || (sums[1] > test->push_limit) ||
         (sums[2] > test->noise_limit);
}

/* The error that halving a change would make, with both in units of the noise.
 * What lingers from the last error is taken out of that too. */
static CORE_INLINE float ShiftOfHalving(const DriftTest* test, float change) {
  return Clamp((-0.5f * (1.0f - test->lingering)) * change, -1.0f, 1.0f);
}

/* A fourth sum, of the log of how much likelier the errors are with that shift.
 * It falls slowly, so it stops soon after its limit. */
static CORE_INLINE bool AddToGain(float limit, float shift, float error,
                                  float* sum) {
  const float bounded = Clamp(error, -kWildError, kWildError);
  *sum = Clamp(MultiplyAdd(shift, bounded - (0.5f * shift), *sum), 0.0f,
               1.25f * limit);
  return *sum > limit;
}
