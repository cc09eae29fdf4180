#pragma once

#include <cstdint>

#include "reachmon/estimate.h"

namespace reachmon::trainer {

// Combines the estimates of independent vehicles. The product is kept as a sum
// of logarithms, which no fleet can underflow.
struct Joint {
  void Add(const Estimate& estimate);
  // The gravest of the vehicles' statuses: invalid, unsafe, out of support, ok
  // and reached, in that order.
  Status status() const;

  int64_t rows = 0;
  double log10_probability = 0;
  double expected_failures = 0;
  // The first row, counted from 0, with the lowest probability.
  int64_t weakest_row = 0;
  float weakest_probability = 1;

  int64_t invalid = 0;
  int64_t unsafe = 0;
  int64_t out_of_support = 0;
  int64_t reached = 0;
};

}  // namespace reachmon::trainer
