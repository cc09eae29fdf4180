#include "toolchains/board.h"
#include "toolchains/cortex_m/registers.h"

namespace reachmon::board {

// SysTick counts the processor's cycles, modulo 2^24. The stack is painted
// before the job, and what is left of the paint shows how deep the job went.
Cost Measure(void (*job)()) {
  constexpr uint32_t kCounterMask = 0xffffff;
  constexpr uint32_t kCountProcessorClock = 5;
  constexpr uint32_t kPaint = 0xa5c3e187;
  constexpr uint32_t kPaintedWords = 512;

  volatile uint32_t* top = nullptr;
  asm volatile("mov %0, sp" : "=r"(top));
  volatile uint32_t* deepest = top - kPaintedWords;
  Register(kSysTickReload) = kCounterMask;
  Register(kSysTickValue) = 0;
  Register(kSysTickControl) = kCountProcessorClock;
  for (volatile uint32_t* word = deepest; word != top; ++word) *word = kPaint;

  const uint32_t before = Register(kSysTickValue);
  job();
  const uint32_t after = Register(kSysTickValue);

  while (deepest != top && *deepest == kPaint) ++deepest;
  return {(before - after) & kCounterMask,
          static_cast<uint32_t>((top - deepest) * sizeof(uint32_t))};
}

}  // namespace reachmon::board
