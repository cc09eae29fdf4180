// The UART of an nRF51, as far as QEMU needs it: no pins and no rate are set.
#include "toolchains/board.h"
#include "toolchains/cortex_m/registers.h"

namespace reachmon::board {
namespace {

constexpr uintptr_t kStartReceiving = 0x40002000;
constexpr uintptr_t kStartSending = 0x40002008;
constexpr uintptr_t kReceived = 0x40002108;
constexpr uintptr_t kSent = 0x4000211c;
constexpr uintptr_t kEnable = 0x40002500;
constexpr uintptr_t kByteIn = 0x40002518;
constexpr uintptr_t kByteOut = 0x4000251c;
constexpr uint32_t kEnabled = 4;

}  // namespace

void Start() {
  Register(kEnable) = kEnabled;
  Register(kStartReceiving) = 1;
  Register(kStartSending) = 1;
  // A read makes QEMU offer the bytes that came before the receiver started.
  static_cast<void>(+Register(kByteIn));
}

uint8_t ReadByte() {
  while (Register(kReceived) == 0) {
  }
  Register(kReceived) = 0;
  return Register(kByteIn);
}

void WriteByte(uint8_t byte) {
  Register(kSent) = 0;
  Register(kByteOut) = byte;
  while (Register(kSent) == 0) {
  }
}

}  // namespace reachmon::board
