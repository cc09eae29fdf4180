#include <algorithm>

#include "toolchains/board.h"
#include "toolchains/cortex_m/registers.h"

namespace reachmon::board {
namespace {

// SysTick counts the processor's cycles down, modulo this.
constexpr uint32_t kLap = 1 << 24;
constexpr uint32_t kProcessorClock = 1 << 2;
constexpr uint32_t kCountAndInterrupt = 3;
// Words of 32 interrupts each.
constexpr uintptr_t kInterruptWords = 8;

volatile uint32_t laps;

// Lets SysTick alone interrupt, for as long as it lives.
class OnlySysTick {
 public:
  OnlySysTick() {
    for (uintptr_t i = 0; i < kInterruptWords; ++i) {
      enabled_[i] = Register(kInterruptEnable + 4 * i);
      Register(kInterruptDisable + 4 * i) = enabled_[i];
    }
    asm volatile("dsb; isb; cpsie i" ::: "memory");
  }
  ~OnlySysTick() {
    asm volatile("dsb; isb; cpsid i" ::: "memory");
    for (uintptr_t i = 0; i < kInterruptWords; ++i)
      Register(kInterruptEnable + 4 * i) = enabled_[i];
  }

 private:
  uint32_t enabled_[kInterruptWords];
};

}  // namespace

extern "C" void CountLap() { laps = laps + 1; }

// The stack is painted before the job, and what is left of the paint shows how
// deep the job went. In a job of over a lap that may include an interrupt's 36
// bytes.
Cost Measure(void (*job)()) {
  constexpr uint32_t kPaint = 0xa5c3e187;
  constexpr uint32_t kPaintedWords = 512;

  const OnlySysTick interrupts;
  volatile uint32_t* top = nullptr;
  asm volatile("mov %0, sp" : "=r"(top));
  volatile uint32_t* deepest = top - kPaintedWords;
  laps = 0;
  Register(kSysTickReload) = kLap - 1;
  Register(kSysTickValue) = 0;
  Register(kSysTickControl) = kProcessorClock | kCountAndInterrupt;
  for (volatile uint32_t* word = deepest; word != top; ++word) *word = kPaint;

  const uint32_t before = Register(kSysTickValue);
  job();
  const uint32_t after = Register(kSysTickValue);

  // Only a counter that has stopped agrees with its laps.
  Register(kSysTickControl) = kProcessorClock;
  asm volatile("dsb; isb" ::: "memory");
  const uint32_t stopped = Register(kSysTickValue);
  const uint64_t all = uint64_t{laps} * kLap + (kLap - stopped) % kLap;
  const uint64_t ticks = all - (kLap - before) - (after - stopped) % kLap;
  while (deepest != top && *deepest == kPaint) ++deepest;
  return {static_cast<uint32_t>(std::min<uint64_t>(ticks, UINT32_MAX)),
          static_cast<uint32_t>((top - deepest) * sizeof(uint32_t))};
}

}  // namespace reachmon::board
