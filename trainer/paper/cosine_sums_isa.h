#pragma once

#include <cstddef>

#include "trainer/numerics/isa.h"

namespace reachmon::trainer {

inline constexpr std::ptrdiff_t kPanelWidth = 64;

// Two sets of vectors of one size. Their dot products are phases, in turns.
struct PhasePairs {
  std::ptrdiff_t size;
  const float* panel;  // size x kPanelWidth: a vector to a column.
  const float* rows;   // row_count x size: a vector to a row.
  std::ptrdiff_t row_count;
};

struct CosineSumKernels {
  // sums[j] += the sum over i of weights[i] cos(rows[i] . panel[j]).
  void (*add_sums)(const PhasePairs&, const float* weights, double* sums);
  // table[i * stride + j] = cos(rows[i] . panel[j]).
  void (*fill_table)(const PhasePairs&, float* table, std::ptrdiff_t stride);
};
REACHMON_DECLARE_KERNELS(CosineSumKernels, kCosineSumKernels)

}  // namespace reachmon::trainer
