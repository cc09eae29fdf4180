/* One reachability model as plain C99, written by `reachmon export`. Do not
 * edit. After the tables comes the core that the library runs too; its
 * invariants are in reachmon's docs/reference/core.md. The public functions are
 * last.
 *
 * Deviations from MISRA C:2012, all of advisory rules:
 *   Rule 2.4   Enums without a tag give the constants that size arrays.
 *   Rule 2.5   The header names each index, for callers.
 *   Rule 8.7   The public functions are for other files.
 *   Rule 8.9   The weights stand together, apart from the code.
 *   Rule 15.5  A function returns as soon as it refuses its arguments.
 *   Rule 19.2  A union gives the bits of a float, where memcpy needs a library.
 *   Rule 20.5  The same text is compiled for floats, and again for doubles.
 *   Rule 20.10 That takes a suffix on its names.
 */
#include "name.h"

#include <float.h>
#include <stddef.h>

/* clang-format off */
#include "target.h"

/* --- The core's names for the public types. --- */

typedef uint8_t Status;
typedef name_estimate Estimate;
typedef name_guard_options GuardOptions;
typedef name_guard_result GuardResult;
typedef struct reachmon_guard_state GuardState;

static const Status kNotLoaded = 0u;
static const Status kOk = (Status)NAME_OK;
static const Status kReached = (Status)NAME_REACHED;
static const Status kUnsafe = (Status)NAME_UNSAFE;
static const Status kOutOfSupport = (Status)NAME_OUT_OF_SUPPORT;
static const Status kInvalidState = (Status)NAME_INVALID_STATE;
static const Status kBadArgument = (Status)NAME_BAD_ARGUMENT;
static const int kFullHorizon = NAME_FULL_HORIZON;

#define kLanes 1u
#define KERNEL(function) function

#include "../core/model.h"

#include "tables.inc"

static CORE_INLINE const uint32_t* TableAt(const Model* model, Size offset) {
  (void)model;
  return &kTables[offset];
}

#include "../core/bits.h"

#include "../core/curves.h"

#include "../core/heads.h"

#include "../kernels/plain_rows.h"

#include "../kernels/plain.h"

#include "../core/score.h"

#include "../core/conclude.h"

#define Real float
#define REAL(function) function

#include "../core/angles.h"

#include "../core/sets.h"

#include "../core/encode.h"

#include "../core/evaluate.h"

#ifdef NAME_CANDIDATES
#include "../core/decide.h"
#endif

#include "../core/drift_sums.h"

#include "../core/drift.h"

#include "../core/guard.h"

/* --- Four of those parts again, word for word, for doubles. --- */

#undef Real
#undef REAL
#define Real double
#define REAL(function) function##Double

#include "../core/angles.h"

#include "../core/sets.h"

#include "../core/encode.h"

#include "../core/evaluate.h"

#ifdef NAME_SIGNALS
#include "../core/elementary.h"

#include "../core/history.h"

#include "../core/formulas.h"

#include "../core/derive.h"
#endif

#include "calls.h"

#ifdef NAME_FRAME
#include "fence_core.h"

#include "fence_calls.h"
#endif

#include "self_test.h"
/* clang-format on */
