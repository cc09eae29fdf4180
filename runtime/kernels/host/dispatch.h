// Picks the vector width at run time on x86-64.
#pragma once

#include <type_traits>

namespace reachmon::internal {

// The number of floats in a vector register.
template <int kFloats>
using Width = std::integral_constant<int, kFloats>;

// Each wrapper inlines all that `body` calls, and so compiles it for its own
// instruction set without sharing a symbol with any other.
template <typename Body>
[[gnu::flatten]] auto WithBase(const Body& body) {
  return body(Width<4>());
}

#ifdef __x86_64__
template <typename Body>
[[gnu::flatten, gnu::target("avx2,fma")]] auto WithAvx2(const Body& body) {
  return body(Width<8>());
}

template <typename Body>
[[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,avx512bw,fma")]] auto
WithAvx512(const Body& body) {
  return body(Width<16>());
}
#endif

// Returns body(Width<n>()) for the widest n that this processor has.
template <typename Body>
auto WithWidestVectors(const Body& body) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512bw")) {
    return WithAvx512(body);
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return WithAvx2(body);
  }
#endif
  return WithBase(body);
}

}  // namespace reachmon::internal
