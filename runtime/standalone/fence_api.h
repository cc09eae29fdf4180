/* clang-format off */
#include "../include/reachmon/zones.h"

#include "../include/reachmon/internal/fence_state.h"
/* clang-format on */

/* This model takes its fence when it is asked, so the queries above that have
 * no fence give BAD_ARGUMENT. The members are private. */
typedef struct reachmon_fence_state name_fence;

/* `memory` has NAME_FENCE_CELLS() cells, and must outlive the fence. */
void name_fence_init(name_fence* fence, reachmon_fence_cell* memory,
                     size_t cells);

/* Checks the plan, and copies what it needs. A fault leaves the last fence in
 * force. The plan's `units` must be NAME_FRAME. */
reachmon_fence_verdict name_fence_set(name_fence* fence,
                                      const reachmon_fence_plan* plan);

/* The probability of staying inside the fence. It is BAD_ARGUMENT if the fence
 * is not set, or has heights or motion that the model cannot judge; and for
 * floats that are degrees, or over 65 km from zero. `room` may be null. */
name_estimate name_check(const name_fence* fence, const float* state,
                         const reachmon_fence_query* query,
                         reachmon_fence_room* room);
name_estimate name_check_double(const name_fence* fence, const double* state,
                                const reachmon_fence_query* query,
                                reachmon_fence_room* room);

/* As name_guard_step(). The fence may change between two steps. The guard's
 * threshold takes the place of the query's. */
name_guard_result name_guard_check(name_guard* guard, const name_fence* fence,
                                   const float* state, uint32_t now,
                                   const reachmon_fence_query* query,
                                   reachmon_fence_room* room);
name_guard_result name_guard_check_double(name_guard* guard,
                                          const name_fence* fence,
                                          const double* state, uint32_t now,
                                          const reachmon_fence_query* query,
                                          reachmon_fence_room* room);
