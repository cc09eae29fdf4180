#pragma once

#include "benchmark/benchmark.h"

namespace reachmon::test {

// Times the logistic of 128 cosines of six states, as one would write it in
// Eigen. It tests neither sets nor support.
void PlainEigen(benchmark::State& run);

}  // namespace reachmon::test
