#pragma once

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

// Returns from the calling function if `expression` is a failed status.
#define RETURN_IF_ERROR(expression)                             \
  do {                                                          \
    if (absl::Status failure_ = (expression); !failure_.ok()) { \
      return failure_;                                          \
    }                                                           \
  } while (false)

// Moves the value of a StatusOr into `target`, or returns its failure.
#define ASSIGN_OR_RETURN(target, expression) \
  REACHMON_ASSIGN(REACHMON_JOIN(result_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define REACHMON_ASSIGN(result, target, expression) \
  auto result = (expression);                       \
  if (!result.ok()) return result.status();         \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define REACHMON_JOIN(a, b) REACHMON_JOIN_TOKENS(a, b)
#define REACHMON_JOIN_TOKENS(a, b) a##b
