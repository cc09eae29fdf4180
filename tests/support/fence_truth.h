#pragma once

#include "tests/support/piloted.h"

namespace reachmon::test {

// Whether a point is in a fence of polygons and fixed circles, by geometry that
// is not the product's.
bool IsInFence(const schema::Fence& fence, double x, double y);

enum class FenceScene {
  kRandom,    // As `validate` draws them, far from the data.
  kCorridor,  // Along the velocity, and a few spreads wide.
  kTight,     // A third of that size, so that several walls are near at once.
  kAtRest,    // A random fence, round a vehicle with no velocity at all.
};

// A model's answers beside the truth from simulation.
struct FenceAccuracy {
  double mean_error = 0;
  double worst_accepted = 1;  // The least truth of a state accepted at 0.99.
  double safe_accepted = 0;   // The share accepted, of those truly at 0.998.
  double lower_covers =
      0;                 // The share whose `lower` is no more than the truth.
  double uncertain = 0;  // The share whose truth is from 0.01 to 0.99.
};

FenceAccuracy MeasureFenceAccuracy(const Piloted& vehicle,
                                   const trainer::HostModel& model,
                                   FenceScene scene, int states, uint64_t seed);

}  // namespace reachmon::test
