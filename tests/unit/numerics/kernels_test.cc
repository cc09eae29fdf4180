#include "gmock/gmock.h"
#include "tests/support/workspace.h"

namespace reachmon::trainer {
namespace {

#ifdef __x86_64__
TEST(InstructionSets, WideObjectsShareNoSymbolWithOtherCode) {
  const test::Outcome shared = test::Workspace().Shell(R"sh(
      cd "$(dirname "$(command -v reachmon)")/../trainer/CMakeFiles" || exit
      for isa in avx2 avx512; do
        symbols=$(find reachmon_*_$isa.dir -name '*.o' -exec nm -Cg --defined-only {} +) || exit
        grep -q "$isa::kLayerKernels" <<<"$symbols" || exit
        grep -E ' [TW] ' <<<"$symbols" | grep -v "$isa"
      done
      true)sh");
  EXPECT_EQ(shared.exit_code, 0) << shared.err;
  EXPECT_EQ(shared.out, "");
}
#endif

}  // namespace
}  // namespace reachmon::trainer
