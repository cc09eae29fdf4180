// The core's C, as the static members of a class. So one text serves floats and
// doubles, any kernels and any number of lanes, and a build needs no C
// compiler.
#pragma once

#include "arithmetic.h"
#include "reachmon/guard.h"
#include "statuses.h"

namespace reachmon::internal {

using GuardState = reachmon_guard_state;

template <typename Real, typename Kernels>
struct Core {
  static constexpr size_t kLanes = Kernels::kLanes;

  // C names these apart for each precision.
  static CORE_INLINE bool IsFinite(float x) { return internal::IsFinite(x); }
  static CORE_INLINE bool IsFinite(double x) { return IsFiniteDouble(x); }
  static CORE_INLINE bool IsNan(float x) { return internal::IsNan(x); }
  static CORE_INLINE bool IsNan(double x) { return IsNanDouble(x); }
  static CORE_INLINE Real ReadNumber(const uint32_t* table, size_t index) {
    if constexpr (std::is_same_v<Real, float>) {
      return internal::ReadNumber(table, index);
    } else {
      return ReadNumberDouble(table, index);
    }
  }

#define REAL(name) name
#define KERNEL(name) Kernels::name
  // clang-format off
#include "../core/angles.h"
#include "../core/sets.h"
#include "../core/score.h"
#include "../core/encode.h"
#include "../core/conclude.h"
#include "../core/evaluate.h"
#include "../core/decide.h"
#include "../core/drift.h"
#include "../core/guard.h"
  // clang-format on
#undef REAL
#undef KERNEL
};

}  // namespace reachmon::internal
