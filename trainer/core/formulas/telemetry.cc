#include "trainer/core/formulas/telemetry.h"

#include "absl/strings/numbers.h"
#include "companion/mavlink/messages.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/formulas/onboard.h"
#include "trainer/core/problem/checks.h"

namespace reachmon::trainer {

absl::StatusOr<schema::Telemetry> TelemetryOf(const schema::Model& model) {
  const schema::Problem& problem = model.problem();
  const schema::Log& log = problem.log();
  ASSIGN_OR_RETURN(const DerivedColumns columns, ParseColumns(problem));
  schema::Telemetry telemetry;
  std::vector<std::string> gated;
  for (const schema::Bound& bound : log.keep().bound()) {
    gated.push_back(bound.name());
    schema::Telemetry::Gate& gate = *telemetry.add_keep();
    gate.add_values(LowerEnd(bound));
    gate.add_values(UpperEnd(bound));
  }
  for (const schema::Select& select : log.select()) {
    gated.push_back(select.name());
    schema::Telemetry::Gate& gate = *telemetry.add_select();
    for (const std::string& word : select.equals()) {
      if (double number = 0; absl::SimpleAtod(word, &number))
        gate.add_values(number);
    }
  }
  OnboardFormulas formulas = OnboardFormulas::For(model, columns, gated);
  for (const std::string& signal : formulas.signals) {
    if (!mavlink::FindColumn(signal)) {
      return Invalid("the model needs the column \"", Printable(signal),
                     "\", which is no number in a vehicle's MAVLink messages; "
                     "train it on a .tlog, with columns such as "
                     "GLOBAL_POSITION_INT.vx");
    }
    telemetry.add_signals(signal);
  }
  if (problem.state().empty() || log.step_seconds() == 0) {
    return Invalid(
        "the model does not know how long a step is; train it on a .tlog, with "
        "`time` and `step_seconds` in `log`");
  }
  telemetry.set_measured(formulas.measured);
  *telemetry.mutable_formulas() = std::move(formulas.code);
  for (const std::string& source : SourcesOf(columns, log.time())) {
    if (mavlink::FindColumn(source)) telemetry.set_time(source);
  }
  telemetry.set_step_seconds(log.step_seconds());
  telemetry.set_north_first(problem.frame().axes() == schema::NORTH_EAST);
  return telemetry;
}

}  // namespace reachmon::trainer
