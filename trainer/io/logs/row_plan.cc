#include "trainer/io/logs/row_plan.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/formulas/compiler.h"

namespace reachmon::trainer {

std::optional<std::string> NextOfElement(const std::string& name) {
  const size_t open = name.rfind('[');
  if (open == std::string::npos || !absl::EndsWith(name, "]"))
    return std::nullopt;
  return absl::StrCat(name.substr(0, open), "_next", name.substr(open));
}

std::string RowPlan::Written(const std::string& name, bool next) const {
  if (!next) return name;
  const std::optional<std::string> element = NextOfElement(name);
  return element && finder_.Has(*element) ? *element : name + "_next";
}

bool RowPlan::Has(const std::string& name, bool next) const {
  return finder_.Has(Written(name, next)) || Derives(name, next);
}

bool RowPlan::Derives(const std::string& name, bool next) const {
  const auto formula = formulas_.find(name);
  if (formula == formulas_.end()) return false;
  const auto [known, added] = derives_.try_emplace({name, next, past_});
  if (!added) return known->second;
  const bool may_look_back =
      past_ == Past::kKnown || (past_ == Past::kDoubtful && !finder_.Has(name));
  const auto& operands = formula->second.operands;
  return known->second =
             std::all_of(operands.begin(), operands.end(),
                         [&](const Formula::Operand& operand) {
                           return (operand.steps_back == 0 || may_look_back) &&
                                  Has(operand.column, next);
                         });
}

absl::StatusOr<int> RowPlan::Add(const std::string& name, Field::Kind kind,
                                 bool next) {
  if (const auto known = slot_of_.find({name, kind, next});
      known != slot_of_.end())
    return known->second;
  if (!Has(name, next)) return Lacking(name, next);
  Slot slot = {name};
  if (Derives(name, next)) {
    slot.formula = &formulas_.at(name);
    for (const Formula::Operand& operand : slot.formula->operands) {
      ASSIGN_OR_RETURN(
          slot.operands.emplace_back(),
          Add(operand.column, kind == Field::kLabel ? Field::kNumber : kind,
              next));
      most_steps_back_ = std::max(most_steps_back_, operand.steps_back);
    }
  } else {
    ASSIGN_OR_RETURN(const int column, finder_.Find(Written(name, next)));
    slot.field = static_cast<int>(fields_.size());
    fields_.push_back({column, kind});
  }
  slots_.push_back(std::move(slot));
  return slot_of_[{name, kind, next}] = static_cast<int>(slots_.size()) - 1;
}

absl::Status RowPlan::Lacking(const std::string& name, bool next) {
  const auto formula = formulas_.find(name);
  if (formula == formulas_.end())
    return finder_.Find(Written(name, next)).status();
  const std::string quoted =
      absl::StrCat("\"", Printable(Written(name, next)), "\"");
  for (const Formula::Operand& operand : formula->second.operands) {
    if (Has(operand.column, next)) continue;
    return absl::NotFoundError(
        absl::StrCat(Lacking(operand.column, next).message(),
                     " (for the formula of ", quoted, ")"));
  }
  return absl::NotFoundError(absl::StrCat(
      table_.name(), ": ", quoted,
      " needs earlier rows, but this is not a log with the problem's time "
      "column; give the table a column of that name"));
}

HostProgram RowPlan::Compile(const schema::Problem& problem) const {
  FormulaCompiler compiler(static_cast<int>(slots_.size()),
                           StepOfRates(problem));
  for (size_t s = 0; s < slots_.size(); ++s) {
    if (slots_[s].formula == nullptr) continue;
    std::vector<FormulaCompiler::Source> sources;
    for (const int source : slots_[s].operands)
      sources.push_back(
          {source, IsAngle(problem, formulas_, slots_[source].name)});
    compiler.Add(*slots_[s].formula, sources, static_cast<int>(s));
  }
  return HostProgram(compiler.formulas());
}

Column RowPlan::ColumnOf(int slot) const {
  const int field = slots_[slot].field;
  if (field < 0) return {slots_[slot].name, ""};
  return table_.columns()[fields_[field].column];
}

}  // namespace reachmon::trainer
