#pragma once

#include "reachmon/c_api.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For a model of two states, two steps, one input and three candidates. */
struct CAnswers {
  size_t storage_bytes;
  reachmon_sizes sizes;
  reachmon_estimate narrow, wide, queried, profile[2], each[3];
  reachmon_decision best, filtered;
};

reachmon_load_status AskFromC(const void* file, size_t file_bytes,
                              const float* state, const float* pilot,
                              struct CAnswers* answers);

/* Guards a model of one state and one input, at a threshold of one half. */
void GuardFromC(const void* file, size_t file_bytes, const float* states,
                size_t steps, reachmon_guard_result* results);

struct CFenceAnswers {
  reachmon_fence_verdict verdict;
  reachmon_estimate narrow, wide;
  reachmon_fence_room room;
  reachmon_guard_result guarded;
};

/* For a model of five states, within 10 m of zero. */
void CheckFromC(const void* file, size_t file_bytes, const float* state,
                struct CFenceAnswers* answers);

#ifdef __cplusplus
}
#endif
