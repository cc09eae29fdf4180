#include "trainer/assess/validation/user_rule.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/usage_error.h"
#include "trainer/core/formulas/compiler.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::trainer {
namespace {

enum RuleSlot { kClearanceSlot, kResultSlot, kFirstSignalSlot };

std::string FormulaOf(const Formula::Operand& operand) {
  const std::string column = absl::StrCat("`", operand.column, "`");
  if (operand.is_rate) return absl::StrCat("rate(", column, ")");
  return operand.steps_back == 0
             ? column
             : absl::StrCat("past(", column, ", ", operand.steps_back, ")");
}

}  // namespace

absl::StatusOr<UserRule> UserRule::Parse(const std::optional<std::string>& text,
                                         const schema::Problem& problem) {
  absl::StatusOr<Formula> formula = Formula::Parse(text.value_or("0"));
  if (!formula.ok())
    return UsageError(
        absl::StrCat("in option `against`, ", formula.status().message()));
  if (text && problem.state().empty())
    return UsageError("option `against` needs a model whose states have names");
  schema::Problem widened = problem;
  std::vector<FormulaCompiler::Source> sources;
  int signals = 0;
  for (Formula::Operand& operand : formula->operands) {
    if (problem.has_frame() && operand.column == "clearance") {
      if (operand.steps_back > 0)
        return UsageError("in option `against`, `clearance` has no past");
      sources.push_back({kClearanceSlot});
      continue;
    }
    // The reader looks back, so the rest of the formula need not.
    sources.push_back({kFirstSignalSlot + signals++});
    schema::Column& column = *widened.add_column();
    column.set_name(absl::StrCat("term ", signals, " of the rule"));
    column.set_formula(FormulaOf(operand));
    widened.add_state(column.name());
    operand = {operand.column};
  }
  FormulaCompiler compiler(kFirstSignalSlot + signals, /*step=*/1);
  compiler.Add(*formula, sources, kResultSlot);
  return UserRule(text.value_or(""), std::move(widened), signals,
                  compiler.formulas());
}

absl::StatusOr<Dataset> UserRule::Read(const TableSources& logs,
                                       std::optional<double> from,
                                       std::optional<double> until,
                                       Reporter& reporter) const {
  ASSIGN_OR_RETURN(Dataset data,
                   ReadHeldOut(widened_, logs, from, until, reporter));
  const Index states = data.state.cols() - signals_;
  data.signals = data.state.rightCols(signals_);
  data.state.conservativeResize(Eigen::NoChange, states);
  data.next.conservativeResize(Eigen::NoChange, states);
  for (Episode& episode : data.episodes) {
    for (Stray& stray : episode.strays) stray.state.resize(states);
  }
  return data;
}

double UserRule::At(const Dataset& data, Index row, double clearance) const {
  std::vector<double> slots(program_.slots());
  slots[kClearanceSlot] = clearance;
  std::copy_n(data.signals.data() + row * signals_, signals_,
              slots.begin() + kFirstSignalSlot);
  program_.Run(slots.data());
  return std::isnan(slots[kResultSlot]) ? -HUGE_VAL : slots[kResultSlot];
}

}  // namespace reachmon::trainer
