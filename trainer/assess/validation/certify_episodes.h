#pragma once

#include <cstdint>
#include <limits>

#include "absl/status/statusor.h"
#include "trainer/assess/validation/evidence.h"
#include "trainer/assess/validation/threshold.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

struct EpisodeOptions {
  Promise promise;  // A confidence of 0 asks only for the mean.
  int steps = 1;    // Steps left, from 1 to the horizon.
  int warning_steps = 1;
};

struct EpisodeCertification {
  // Infinite where nothing is certified.
  float threshold = std::numeric_limits<float>::infinity();
  int64_t episodes = 0;  // Independent ones.
  int64_t violating = 0;
  int64_t unwarned = 0;
  int64_t episodes_needed = 0;  // 0 if these are enough.
};

// What a guard with its default options does at a threshold.
struct GuardRecord {
  double alarm_share = 1;  // Of safe time: the states whose window succeeds.
  double total_alarm_share = 1;  // Of all that the sets do not decide.
  double fallbacks = 0;          // In an episode, on average.
  bool any_violation = false;
};
GuardRecord RecordGuard(const Evidence& evidence, int steps, float threshold);

// An alarm sounds unless the estimate is AtLeast() the threshold. A violation
// is warned of if the alarm has sounded without a break for `warning_steps`, or
// since the episode began. Finds a threshold at which a new episode has an
// unwarned violation with a chance of at most the risk.
absl::StatusOr<EpisodeCertification> CertifyEpisodes(
    const Evidence& evidence, const EpisodeOptions& options,
    Reporter& reporter);

}  // namespace reachmon::trainer
