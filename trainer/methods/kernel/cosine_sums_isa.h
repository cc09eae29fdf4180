#pragma once

#include <cstddef>

#include "trainer/core/numerics/isa.h"

namespace reachmon::trainer {

inline constexpr std::ptrdiff_t kPanelWidth = 64;
// Floats in the widest register.
inline constexpr std::ptrdiff_t kMostLanes = 16;

// Two sets of vectors of one size. Their dot products are phases, in turns.
struct PhasePairs {
  std::ptrdiff_t size;
  const float* panel;  // size x kPanelWidth: a vector to a column.
  const float* rows;   // row_count x size: a vector to a row.
  std::ptrdiff_t row_count;
};

struct CosineSumKernels {
  // sums[j] += the sum over i of weights[i] cos(rows[i] . panel[j]). Unless it
  // is null, `table` keeps those cosines, as row_count x kPanelWidth.
  void (*add_sums)(const PhasePairs&, const float* weights, double* sums,
                   float* table);
  // Adds row i of such a table, times `weights`, across the kMostLanes floats
  // from parts[i * kMostLanes].
  void (*add_parts)(const float* table, std::ptrdiff_t row_count,
                    const float* weights, float* parts);
  // table[i * stride + j] = cos(rows[i] . panel[j]).
  void (*fill_table)(const PhasePairs&, float* table, std::ptrdiff_t stride);
};
REACHMON_DECLARE_KERNELS(CosineSumKernels, kCosineSumKernels)

}  // namespace reachmon::trainer
