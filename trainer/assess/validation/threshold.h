#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

namespace reachmon::trainer {

// With probability `confidence`, at most a share `risk` of what is accepted
// fails. Both lie strictly between 0 and 1.
struct Promise {
  double risk = 0;
  double confidence = 0;
};

// One trial: an estimate, and what followed. Trials must be independent and
// drawn alike.
struct Forecast {
  float probability = 0;
  bool failed = false;
};

struct Threshold {
  // Infinite where nothing is certified.
  float value = std::numeric_limits<float>::infinity();
  // The trials at or above it, and how many of those failed.
  int64_t accepted = 0;
  int64_t failures = 0;
};

// The lowest threshold, of those tried, that keeps the promise.
//
// A few trials are set aside, and only their estimates are used: they give the
// thresholds to try. For the other trials those thresholds are fixed, so the
// failures f among the n that one accepts are binomial. It passes at a level if
//
//   P(Binomial(n, risk) <= f) <= level.
//
// Thresholds are tested from the highest down by Wiens's fallback procedure.
// Several starts share 1 - confidence equally; a test that passes hands its
// level on to the next, and one that fails loses it. With that confidence, all
// that pass keep the promise, whether or not the risk falls as the threshold
// rises. Unlike one fixed sequence, it outlives an early, unlucky failure.
Threshold FindThreshold(const std::vector<Forecast>& trials,
                        const Promise& promise);

// The least threshold that rejects an estimate. Many states may share one
// estimate, and a target may round it differently, so it keeps clear.
float JustAbove(float probability);

// Each trial has a score, and fails unless the threshold is above it. If just
// this many of the trials fail, a new one fails with a chance of at most
// `risk`: on average over sets of trials, and also with the promise's
// confidence unless that is 0. It is -1 for too few trials.
int64_t FailuresAllowed(int64_t trials, const Promise& promise);

// The fewest trials that can certify anything, which they do if none fails.
int64_t LeastTrials(const Promise& promise);

// For trials that certify nothing: about how many would, if they failed at the
// same rates. Empty if they fail too often for any number to do.
std::optional<int64_t> TrialsNeeded(std::vector<Forecast> trials,
                                    const Promise& promise);

}  // namespace reachmon::trainer
