// Parses any text. What parses must compile to code that the loader takes, and
// that never turns a missing value into a number.
#include <cmath>
#include <cstdlib>

#include "runtime/load/formulas.h"
#include "trainer/core/formulas/compiler.h"
#include "trainer/core/formulas/program.h"

namespace reachmon::trainer {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::StatusOr<Formula> formula =
      Formula::Parse({reinterpret_cast<const char*>(data), size});
  if (!formula.ok()) return 0;
  FormulaCompiler compiler(/*columns=*/2, /*step=*/0.1);
  compiler.Add(*formula,
               std::vector<FormulaCompiler::Source>(formula->operands.size(),
                                                    {0, size % 2 == 0}),
               /*result=*/1);
  const std::string code = compiler.formulas().SerializeAsString();
  size_t bytes = 0;
  if (internal::LoadProgram(
          {reinterpret_cast<const uint8_t*>(code.data()), code.size()}, nullptr,
          bytes) != LoadStatus::kOk) {
    std::abort();
  }
  const HostProgram program(compiler.formulas());
  std::vector<double> slots(program.slots());
  HostProgram::History history;
  double now = 0;
  for (const double value :
       {0.0, -1.5, 1e300, 1e-320, 3.0, HUGE_VAL, HUGE_VAL, HUGE_VAL}) {
    slots[0] = value;
    program.Run(now += 0.5, history, slots.data());
  }
  if (!formula->operands.empty() && !std::isnan(slots[1])) std::abort();
  return 0;
}

}  // namespace reachmon::trainer
