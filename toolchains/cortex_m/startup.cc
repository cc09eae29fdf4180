// From reset to Main(), with interrupts masked and without a heap.
#include <cstring>

#include "toolchains/cortex_m/registers.h"

// sections.ld defines these.
extern "C" {
using Handler = void (*)();
extern char data_source[], data_start[], data_end[], bss_start[], bss_end[];
extern Handler constructors_start[], constructors_end[];
void stack_top();

// In measure.cc.
void CountLap();

// ISO C++ forbids calling main() by its name.
int Main() asm("main");

[[noreturn]] void Halt() {
  for (;;) asm volatile("wfi");
}

[[noreturn]] void Reset() {
#ifdef __ARM_FP
  namespace board = reachmon::board;
  constexpr uint32_t kFullFpuAccess = 0xf << 20;
  board::Register(board::kCoprocessorAccess) |= kFullFpuAccess;
  // No handler uses the FPU, so none needs room to save it.
  board::Register(board::kFloatContext) = 0;
#endif
  asm volatile("dsb; isb; cpsid i" ::: "memory");
  std::memcpy(data_start, data_source, data_end - data_start);
  std::memset(bss_start, 0, bss_end - bss_start);
  for (Handler* next = constructors_start; next != constructors_end; ++next)
    (*next)();
  Main();
  Halt();
}

// After reset come NMI and the faults, and last SysTick. The host reports a
// halt as a time-out.
[[gnu::used, gnu::section(".vectors")]] const Handler kVectors[] = {
    stack_top, Reset, Halt, Halt, Halt, Halt, Halt, Halt,
    Halt,      Halt,  Halt, Halt, Halt, Halt, Halt, CountLap};
}
