// Formulas on emulated targets, beside the host's.
#include "tests/hil/bench.h"
#include "tests/support/formulas.h"

namespace reachmon::hil {
namespace {

TEST(DeriverOnTarget, AgreesWithTheHost) {
  for (const char* name : {"cortex-m4f", "aarch64-linux"}) {
    Bench bench(name);
    bench.Load(test::ModelWithFormulas());
    ExerciseDeriver(bench.target());
    EXPECT_LE(bench.target().summary().most_stack_bytes, 768);
  }
}

}  // namespace
}  // namespace reachmon::hil
