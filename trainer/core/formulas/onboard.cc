#include "trainer/core/formulas/onboard.h"

#include <map>

#include "trainer/core/formulas/compiler.h"
#include "trainer/core/formulas/program.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {
namespace {

// Lists each column once, after those that it is computed from.
struct ColumnOrder {
  void Visit(const std::string& name) {
    if (!slots.emplace(name, 0).second) return;
    const auto formula = columns.find(name);
    if (formula == columns.end()) return signals.push_back(name);
    for (const Formula::Operand& operand : formula->second.operands)
      Visit(operand.column);
    derived.push_back(name);
  }

  const DerivedColumns& columns;
  std::map<std::string, int> slots = {};
  std::vector<std::string> signals = {};
  std::vector<std::string> derived = {};
};

}  // namespace

std::optional<OnboardFormulas> OnboardFormulas::Of(const schema::Model& model) {
  const absl::StatusOr<DerivedColumns> columns = ParseColumns(model.problem());
  if (!columns.ok()) return std::nullopt;
  OnboardFormulas formulas = For(model, *columns, {});
  if (formulas.code.slots() == formulas.code.signals()) return std::nullopt;
  return formulas;
}

OnboardFormulas OnboardFormulas::For(const schema::Model& model,
                                     const DerivedColumns& columns,
                                     const std::vector<std::string>& more) {
  const schema::Problem& problem = model.problem();
  std::vector<std::string> inputs;
  if (CallersInputs(model) != 0)
    inputs.assign(problem.input().begin(), problem.input().end());
  ColumnOrder order = {columns};
  for (const std::string& name : problem.state()) order.Visit(name);
  const size_t measured = order.signals.size();
  for (const std::string& name : inputs) order.Visit(name);
  for (const std::string& name : more) order.Visit(name);

  int count = 0;
  for (const auto* names : {&order.signals, &order.derived}) {
    for (const std::string& name : *names) order.slots[name] = count++;
  }
  FormulaCompiler compiler(count, StepOfRates(problem));
  for (const std::string& name : order.derived) {
    const Formula& formula = columns.at(name);
    std::vector<FormulaCompiler::Source> sources;
    sources.reserve(formula.operands.size());
    for (const Formula::Operand& operand : formula.operands) {
      sources.push_back({order.slots[operand.column],
                         IsAngle(problem, columns, operand.column)});
    }
    compiler.Add(formula, sources, order.slots[name]);
  }
  schema::Formulas& code = compiler.formulas();
  code.set_signals(order.signals.size());
  for (const std::string& name : problem.state())
    code.add_states(order.slots[name]);
  for (const std::string& name : more) code.add_states(order.slots[name]);
  for (const std::string& name : inputs) code.add_inputs(order.slots[name]);
  return {std::move(order.signals), measured, std::move(code)};
}

OnboardFormulas::Memory OnboardFormulas::MemoryFor(bool library) const {
  const HostProgram program(code);
  const size_t row = code.remembered().empty() ? 0 : 1 + code.remembered_size();
  // One step more than the formulas look back leaves room for jitter.
  return {
      (library ? (program.words().size() + 1) / 2 : 0) + program.slots() + row,
      row * (program.steps_back() + 1)};
}

}  // namespace reachmon::trainer
