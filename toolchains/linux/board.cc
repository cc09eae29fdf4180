#include "toolchains/board.h"

#include <cstdio>
#include <cstdlib>

namespace reachmon::board {

void Start() { std::setvbuf(stdout, nullptr, _IOFBF, BUFSIZ); }

uint8_t ReadByte() {
  std::fflush(stdout);
  const int byte = std::getchar();
  if (byte == EOF) std::exit(0);
  return static_cast<uint8_t>(byte);
}

void WriteByte(uint8_t byte) { std::putchar(byte); }

Cost Measure(void (*job)()) {
  job();
  return {};
}

}  // namespace reachmon::board
