#pragma once

#include <cstdint>

namespace reachmon::board {

inline volatile uint32_t& Register(uintptr_t address) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the hardware is at this address.
  return *reinterpret_cast<volatile uint32_t*>(address);
}

// The same on every Cortex-M.
inline constexpr uintptr_t kSysTickControl = 0xe000e010;
inline constexpr uintptr_t kSysTickReload = 0xe000e014;
inline constexpr uintptr_t kSysTickValue = 0xe000e018;
inline constexpr uintptr_t kInterruptEnable = 0xe000e100;
inline constexpr uintptr_t kInterruptDisable = 0xe000e180;
inline constexpr uintptr_t kInterruptClearPending = 0xe000e280;
inline constexpr uintptr_t kCoprocessorAccess = 0xe000ed88;
inline constexpr uintptr_t kFloatContext = 0xe000ef34;

}  // namespace reachmon::board
