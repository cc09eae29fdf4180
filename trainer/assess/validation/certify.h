#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "trainer/assess/validation/evidence.h"
#include "trainer/assess/validation/threshold.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

struct CertifyOptions {
  Promise promise;
  int steps = 1;  // Steps left, from 1 to the horizon.
  // Windows start within this many steps of an episode's beginning. By default,
  // as many as the longer episodes have room for.
  std::optional<int> span;
};

struct Certification {
  Threshold threshold;
  int64_t episodes = 0;  // Independent ones.
  int64_t span = 0;
  // The drawn states that the sets alone do not decide.
  int64_t windows = 0;
  // Of those in support, the ones that count as failures for want of an outcome
  // under the model's policy.
  int64_t unknown = 0;
  // About how many episodes in all would certify something: 0 if these do, and
  // infinite if the model fails too often.
  double episodes_needed = 0;
};

// Refuses data that would void a promise.
absl::Status CheckCalibrationData(const Evidence& evidence, int steps);

// Draws one step for each episode, blind to its contents and its length, and
// finds a threshold on the states that were logged at those steps. Warns when
// nothing is certified.
absl::StatusOr<Certification> Certify(const Evidence& evidence,
                                      const CertifyOptions& options,
                                      Reporter& reporter);

}  // namespace reachmon::trainer
