#pragma once

#include <cstdint>

#include "trainer/learned/observed.h"
#include "trainer/learned/rollouts.h"
#include "trainer/learned/setup.h"
#include "trainer/network/fit.h"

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
  Labeller(const Setup& setup, const Network& pilot,
           const ObservedLabels* observed, bool extrapolate)
      : setup_(setup),
        pilot_(pilot),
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

  const Setup& setup_;
  const Network& pilot_;
  const ObservedLabels* observed_;
  const bool extrapolate_;
};

}  // namespace reachmon::trainer
