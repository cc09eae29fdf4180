// The core's formulas, for the library and for the trainer.
#pragma once

#include "arithmetic.h"
#include "reachmon/internal/deriver_state.h"
#include "statuses.h"

namespace reachmon::internal {

struct Formulas {
  using Real = double;

#define REAL(name) name
  // clang-format off
#include "../core/angles.h"
#include "../core/elementary.h"
#include "../core/history.h"
#include "../core/formulas.h"
#include "../core/derive.h"
  // clang-format on
#undef REAL
};

}  // namespace reachmon::internal
