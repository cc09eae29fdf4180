#pragma once

#include <cstdint>

#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// Random Fourier features of the Gaussian kernel on points of `size` numbers.
// Each row is a frequency, normal with deviation 1 / sigma radians, and then a
// uniform phase, both in turns.
//
// Each row has the paper's distribution, but the rows are a randomly shifted
// Sobol sequence and not independent draws. The kernel stays unbiased, and in
// few dimensions its variance is far lower.
MatrixF DrawWaves(Index size, double sigma, Index count, uint64_t seed);

}  // namespace reachmon::trainer
