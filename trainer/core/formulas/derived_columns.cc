#include "trainer/core/formulas/derived_columns.h"

#include <set>

#include "absl/strings/match.h"
#include "trainer/core/problem/checks.h"
#include "trainer/core/problem/frame.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {
namespace {

// Every column that `name` rests on, nearest first.
std::vector<std::string> Ancestors(const DerivedColumns& columns,
                                   const std::string& name) {
  std::vector<std::string> found = {name};
  std::set<std::string> seen;
  for (size_t i = 0; i < found.size(); ++i) {
    const auto formula = columns.find(found[i]);
    if (formula == columns.end()) continue;
    for (const Formula::Operand& operand : formula->second.operands) {
      if (seen.insert(operand.column).second) found.push_back(operand.column);
    }
  }
  found.erase(found.begin());
  return found;
}

}  // namespace

absl::StatusOr<DerivedColumns> ParseColumns(const schema::Problem& problem) {
  constexpr int kMostColumns = 256;
  if (problem.column_size() > kMostColumns)
    return Invalid("there are more than ", kMostColumns, " of `column`");
  DerivedColumns columns;
  for (const schema::Column& column : problem.column()) {
    if (column.name().empty() || column.formula().empty())
      return Invalid("a `column` needs a `name` and a `formula`");
    absl::StatusOr<Formula> formula = Formula::Parse(column.formula());
    if (!formula.ok()) {
      return Invalid("in the formula of \"", column.name(), "\", ",
                     formula.status().message());
    }
    if (!columns.emplace(column.name(), *std::move(formula)).second)
      return Invalid("the column \"", column.name(), "\" is defined twice");
  }
  // A file's columns are found in any letter case, so a table that held the
  // result would be taken to hold the source.
  for (const auto& [name, formula] : columns) {
    for (const std::string& source : Ancestors(columns, name)) {
      if (!absl::EqualsIgnoreCase(source, name)) continue;
      return Invalid("the column \"", name, "\" is computed from \"", source,
                     "\"; give it a name that differs from its sources' in "
                     "more than letter case");
    }
  }
  return columns;
}

std::vector<std::string> SourcesOf(const DerivedColumns& columns,
                                   const std::string& name) {
  if (columns.count(name) == 0) return {name};
  std::vector<std::string> sources;
  for (std::string& ancestor : Ancestors(columns, name)) {
    if (columns.count(ancestor) == 0) sources.push_back(std::move(ancestor));
  }
  return sources;
}

bool IsAngle(const schema::Problem& problem, const DerivedColumns& columns,
             const std::string& name) {
  const auto formula = columns.find(name);
  return IsInRadians(problem, name) ||
         (formula != columns.end() && formula->second.is_angle);
}

double StepOfRates(const schema::Problem& problem) {
  return problem.log().time().empty() ? 1 : problem.log().step_seconds();
}

std::vector<std::string> DescribeColumns(const schema::Problem& problem) {
  std::vector<std::string> lines;
  bool looks_back = false;
  for (const schema::Column& column : problem.column()) {
    lines.push_back(absl::StrCat(column.name(), " = ", column.formula()));
    const absl::StatusOr<Formula> formula = Formula::Parse(column.formula());
    for (size_t i = 0; formula.ok() && i < formula->operands.size(); ++i)
      looks_back |= formula->operands[i].steps_back > 0;
  }
  if (!looks_back) return lines;
  const double step = problem.log().step_seconds();
  lines.push_back(absl::StrCat("rate(x) = (x - past(x, 1)) / ",
                               step > 0 ? step : 1, ", with steps of ",
                               step > 0 ? absl::StrCat(step, " s") : "one row",
                               ", and the short way round for an angle"));
  return lines;
}

}  // namespace reachmon::trainer
