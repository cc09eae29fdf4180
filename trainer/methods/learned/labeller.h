#pragma once

#include <cstdint>

#include "trainer/methods/learned/learned_system.h"
#include "trainer/methods/learned/network/fit.h"
#include "trainer/methods/learned/observed.h"
#include "trainer/methods/learned/rollouts.h"

namespace reachmon::trainer {

struct Labelled {
  Examples examples;
  // The variance of each label, from its finite number of rollouts.
  MatrixF noise;
  RolloutCounts counts;
};

// Turns starts into examples. Everything passed in must outlive it.
class Labeller {
 public:
  Labeller(const LearnedSystem& system, const Network& greedy,
           const ObservedLabels* observed, bool extrapolate)
      : system_(system),
        greedy_(greedy),
        observed_(observed),
        extrapolate_(extrapolate) {}

  // By as many rollouts as their length allows, times `care`.
  Labelled Label(const Matrix& starts, Heads heads, uint64_t seed,
                 int care = 1) const;
  // By two rollouts each.
  Labelled Glance(const Matrix& starts, Heads heads, uint64_t seed) const {
    return LabelBy(2, starts, heads, seed);
  }

 private:
  Labelled LabelBy(int repeats, const Matrix& starts, Heads heads,
                   uint64_t seed) const;
  // The unit of work is one feature at one point.
  double WorkOfStep() const;

  const LearnedSystem& system_;
  const Network& greedy_;
  const ObservedLabels* observed_;
  const bool extrapolate_;
};

}  // namespace reachmon::trainer
