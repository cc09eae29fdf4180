// What the test firmware needs from a board; see docs/guides/boards.md. It is
// C++11 with no library, which every target has.
#pragma once

#include <stdint.h>

namespace reachmon {
namespace board {

// Sets up the clocks and the UART: 8 data bits, no parity, one stop bit.
void Start();
// Both wait until they can.
uint8_t ReadByte();
void WriteByte(uint8_t byte);

// Zero where a board cannot tell.
struct Cost {
  uint32_t ticks = 0;
  uint32_t stack_bytes = 0;
};
// Calls `job` once. cortex_m/measure.cc does this for any Cortex-M.
Cost Measure(void (*job)());

}  // namespace board
}  // namespace reachmon
