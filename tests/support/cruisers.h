#pragma once

#include <functional>
#include <string>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/core/model/model_file.h"
#include "trainer/reference/systems/system.h"

// Systems that can run for long, with noise that may linger or be disturbed.
namespace reachmon::test {

struct Cruiser {
  std::string name;
  std::string problem;
  trainer::Box starts;
  trainer::Box inputs;  // Drawn afresh at each step; perhaps empty.
  // The next state before noise.
  std::function<void(const double* state, const double* input, double* next)>
      mean;
  std::vector<double> deviations;
  double lingering = 0;  // The noise's correlation from step to step.
};

// What changes at step `from`.
struct Disturbance {
  int from = 0;
  int state = 0;
  double push = 0;  // On that state, in its deviations.
  double noise_scale = 1;
};

trainer::Dataset Cruise(const Cruiser& cruiser, int episodes, int steps,
                        uint64_t seed, const Disturbance& disturbance = {});

// The share of the episodes in which the guard says drift, at step `from` or
// later.
double DriftShare(const trainer::HostModel& model,
                  const trainer::Dataset& episodes, int from = 0);

// x' = x + 0.02 u + noise, which should stay in [-1, 1] for 20 steps. With
// `steered`, u is random in the data and -5 x, clipped, under the policy;
// otherwise it is -5 x in the data.
Cruiser Walk(double lingering, bool steered);
// Its chance of that from `start`, by Monte Carlo. A steered walk starts in
// any gust. For the other, a state tells of the gust that brought it there, so
// it is the chance among the states near `start` in logs of 40 steps.
double WalkTruth(double lingering, bool steered, double start);

// The limits for drift are tuned on the first three.
const std::vector<Cruiser>& Cruisers();

}  // namespace reachmon::test
