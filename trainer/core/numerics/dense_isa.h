#pragma once

#include <cstddef>

#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

// c += scale * op(a) * op(b), where c is rows x cols. All are row-major, and at
// most one of a and b is transposed.
template <typename Scalar>
struct ProductArguments {
  std::ptrdiff_t rows, cols, depth;
  Scalar scale;
  const Scalar* a;
  std::ptrdiff_t a_stride;
  bool a_transposed;
  const Scalar* b;
  std::ptrdiff_t b_stride;
  bool b_transposed;
  Scalar* c;
  std::ptrdiff_t c_stride;
};

struct DenseKernels {
  void (*add_product)(const ProductArguments<double>&);
  void (*add_product_float)(const ProductArguments<float>&);
};
REACHMON_DECLARE_KERNELS(DenseKernels, kDenseKernels)

}  // namespace reachmon::trainer
