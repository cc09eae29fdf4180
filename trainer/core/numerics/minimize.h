#pragma once

#include "absl/functional/function_ref.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// Returns the value at x and writes the gradient.
using Objective = absl::FunctionRef<double(const Eigen::Ref<const Vector>& x,
                                           Eigen::Ref<Vector> gradient)>;

struct MinimizeOptions {
  int iterations = 100;
  // It stops early once `patience` iterations gain less than `least_gain`.
  int patience = 10;
  double least_gain = 0;
};

// Moves x to the lowest point that L-BFGS finds, and returns the value there.
double Minimize(Objective objective, const MinimizeOptions& options, Vector& x);

}  // namespace reachmon::trainer
