#pragma once

// Vectors of the widest register, for files named *_isa.cc.
namespace reachmon::trainer::REACHMON_ISA {

#if defined(__AVX512F__)
inline constexpr int kRegisterBytes = 64;
#elif defined(__AVX2__)
inline constexpr int kRegisterBytes = 32;
#else
inline constexpr int kRegisterBytes = 16;
#endif

template <typename Scalar>
struct Register {
  static constexpr int kLanes = kRegisterBytes / sizeof(Scalar);
  // It may be loaded from the address of any Scalar.
  using Type [[gnu::vector_size(kRegisterBytes), gnu::aligned(sizeof(Scalar)),
               gnu::may_alias]] = Scalar;
};

}  // namespace reachmon::trainer::REACHMON_ISA
