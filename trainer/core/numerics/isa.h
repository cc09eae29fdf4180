#pragma once

// A file named *_isa.cc is compiled once for each instruction set, with
// REACHMON_ISA naming a namespace and Eigen renamed to match. Its header
// declares a table of function pointers:
//
//   struct DenseKernels { void (*multiply)(...); };
//   REACHMON_DECLARE_KERNELS(DenseKernels, kDenseKernels)
//
// The file defines `const DenseKernels kDenseKernels` in namespace
// REACHMON_ISA, and callers use REACHMON_KERNELS(kDenseKernels).
//
// Such a file takes plain pointers and must instantiate no inline function that
// other files share: the linker could give its copy to a processor that cannot
// run it. tests/unit/numerics checks that.
namespace reachmon::trainer {

enum class Isa { kBaseline, kAvx2, kAvx512 };

// The widest that this processor runs.
Isa BestIsa();

}  // namespace reachmon::trainer

// NOLINTBEGIN(bugprone-macro-parentheses)
#define REACHMON_DECLARE_KERNELS(Type, name) \
  namespace baseline {                       \
  extern const Type name;                    \
  }                                          \
  namespace avx2 {                           \
  extern const Type name;                    \
  }                                          \
  namespace avx512 {                         \
  extern const Type name;                    \
  }

#ifdef __x86_64__
#define REACHMON_KERNELS(name)              \
  (BestIsa() == Isa::kAvx512 ? avx512::name \
   : BestIsa() == Isa::kAvx2 ? avx2::name   \
                             : baseline::name)
#else
#define REACHMON_KERNELS(name) (baseline::name)
#endif
// NOLINTEND(bugprone-macro-parentheses)
