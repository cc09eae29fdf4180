#pragma once

#include <array>

namespace reachmon::internal {

// Reads four floats and steps past them. Loads are nearly half of the work on a
// Cortex-M, whose FPU has one instruction for this that compilers do not use.
[[gnu::always_inline]] inline std::array<float, 4> LoadFour(
    const float*& from) {
#if defined(__ARM_FP) && __ARM_ARCH_PROFILE == 'M'
  register float a asm("s0");
  register float b asm("s1");
  register float c asm("s2");
  register float d asm("s3");
  asm volatile("vldmia %4!, {s0-s3}"
               : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "+r"(from));
  return {a, b, c, d};
#else
  from += 4;
  return {from[-4], from[-3], from[-2], from[-1]};
#endif
}

}  // namespace reachmon::internal
