// The 16550 UART of QEMU's RISC-V machine `virt`.
#include "toolchains/board.h"

namespace reachmon::board {
namespace {

constexpr uintptr_t kData = 0x10000000;
constexpr uintptr_t kLineStatus = kData + 5;
constexpr uint8_t kHasByte = 1 << 0;
constexpr uint8_t kHasRoom = 1 << 5;

volatile uint8_t& Register(uintptr_t address) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the hardware is at this address.
  return *reinterpret_cast<volatile uint8_t*>(address);
}

}  // namespace

void Start() {}

uint8_t ReadByte() {
  while ((Register(kLineStatus) & kHasByte) == 0) {
  }
  return Register(kData);
}

void WriteByte(uint8_t byte) {
  while ((Register(kLineStatus) & kHasRoom) == 0) {
  }
  Register(kData) = byte;
}

Cost Measure(void (*job)()) {
  job();
  return {};
}

}  // namespace reachmon::board
