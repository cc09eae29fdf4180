#pragma once

// Marks a function that must not add a frame to a microcontroller's stack. On a
// host the attribute would keep GCC from flattening what the function calls.
#ifdef __OPTIMIZE_SIZE__
#define REACHMON_FRAMELESS [[gnu::always_inline]] inline
#else
#define REACHMON_FRAMELESS inline
#endif
