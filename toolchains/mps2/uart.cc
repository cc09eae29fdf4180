// UART 0 of the MPS2, a CMSDK APB UART.
#include "toolchains/board.h"
#include "toolchains/cortex_m/registers.h"

// These are for the AN386 and AN500 images.
#ifndef MPS2_UART
#define MPS2_UART 0x40004000
#define MPS2_UART_INTERRUPT 0
#endif

namespace reachmon::board {
namespace {

constexpr uintptr_t kData = MPS2_UART;
constexpr uintptr_t kState = kData + 0x4;
constexpr uintptr_t kControl = kData + 0x8;
constexpr uintptr_t kClearInterrupt = kData + 0xc;
constexpr uintptr_t kBaudDivider = kData + 0x10;

constexpr uint32_t kTransmit =
    1 << 0;  // In kState, kControl and kClearInterrupt.
constexpr uint32_t kReceive = 1 << 1;
constexpr uint32_t kEnableReceiveInterrupt = 1 << 3;
constexpr uintptr_t kInterruptWord =
    MPS2_UART_INTERRUPT / 32 * sizeof(uint32_t);
constexpr uint32_t kReceiveInterruptLine = 1 << MPS2_UART_INTERRUPT % 32;

}  // namespace

void Start() {
  Register(kBaudDivider) = 25'000'000 / 115'200;
  Register(kControl) = kTransmit | kReceive | kEnableReceiveInterrupt;
  Register(kInterruptEnable + kInterruptWord) = kReceiveInterruptLine;
}

// The interrupt is masked, and serves only to end the sleep.
uint8_t ReadByte() {
  for (;;) {
    Register(kClearInterrupt) = kReceive;
    Register(kInterruptClearPending + kInterruptWord) = kReceiveInterruptLine;
    if (Register(kState) & kReceive) return Register(kData);
    asm volatile("wfi");
  }
}

void WriteByte(uint8_t byte) {
  while (Register(kState) & kTransmit) {
  }
  Register(kData) = byte;
}

}  // namespace reachmon::board
