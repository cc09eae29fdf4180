// The core's queries within a fence, for each precision.
#pragma once

#include "core.h"
#include "geometry.h"
#include "kernels.h"

namespace reachmon::internal {

// These are no template, since the core's text cannot name a dependent base.
template <typename Real>
struct Fenced;

#define REAL(name) name
#define KERNEL(name) Kernels::name
// clang-format off
template <>
struct Fenced<float> : Core<float, Kernels> {
  using Real = float;
#include "../core/locate.h"
#include "../core/predict.h"
#include "../core/check.h"
};

template <>
struct Fenced<double> : Core<double, Kernels> {
  using Real = double;
#include "../core/locate.h"
#include "../core/predict.h"
#include "../core/check.h"
};
// clang-format on
#undef REAL
#undef KERNEL

}  // namespace reachmon::internal
