// The sums that tell drift, for the runtime and for the trainer, which sets
// their limits.
#pragma once

#include "reachmon/internal/layout.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {

// For each state: of a push up, of a push down, and of more noise.
inline constexpr size_t kDriftSums = 3;
// An error counts as at most this many deviations, so that no one sample can
// raise the alarm.
inline constexpr float kWildError = 4;
// The squared error that is as likely under 2.5 times the noise as under the
// noise itself.
inline constexpr float kNoiseAllowance = 2.18f;

inline float LimitOf(const DriftTest& test, size_t sum) {
  return sum + 1 < kDriftSums ? test.push_limit : test.noise_limit;
}

// A sum stops at twice its limit, so that an alarm ends soon after its cause.
inline void AddToSums(const DriftTest& test, float error, float* sums) {
  error = Clamp(error, -kWildError, kWildError);
  const float gains[kDriftSums] = {error - test.allowance,
                                   -error - test.allowance,
                                   error * error - kNoiseAllowance};
  for (size_t k = 0; k < kDriftSums; ++k) {
    sums[k] = Clamp(sums[k] + gains[k], 0, 2 * LimitOf(test, k));
  }
}

}  // namespace reachmon::internal
