#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

Isa BestIsa() {
#ifdef __x86_64__
  static const Isa isa = [] {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
      return Isa::kBaseline;
    }
    return __builtin_cpu_supports("avx512f") &&
                   __builtin_cpu_supports("avx512dq") &&
                   __builtin_cpu_supports("avx512vl")
               ? Isa::kAvx512
               : Isa::kAvx2;
  }();
  return isa;
#else
  return Isa::kBaseline;
#endif
}

}  // namespace reachmon::trainer
