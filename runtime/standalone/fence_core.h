/* --- The core for a fence. Its stages serve several calls, and are not
 * inlined. --- */

#undef CORE_STAGE
#define CORE_STAGE CORE_APART

/* clang-format off */
#include "../core/plane.h"

#include "../core/parts.h"

#include "../core/frame.h"

#include "../core/path.h"

#include "../core/meet.h"

#include "../core/risk.h"

#include "../core/predict.h"

#include "../core/locate.h"

#include "../core/check.h"

#include "../core/draft.h"

#include "../core/unite.h"

#include "../core/set_fence.h"

/* --- Two of those parts again, word for word, for floats. --- */

#undef Real
#undef REAL
#define Real float
#define REAL(function) function

#include "../core/locate.h"

#include "../core/check.h"
/* clang-format on */
