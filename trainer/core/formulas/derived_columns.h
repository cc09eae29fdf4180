#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/formulas/formula.h"

namespace reachmon::trainer {

// A problem's formulas, by the names of their columns. They may use one
// another, in any order but not in a circle.
using DerivedColumns = std::map<std::string, Formula, std::less<>>;

absl::StatusOr<DerivedColumns> ParseColumns(const schema::Problem& problem);

// The columns of a file that `name` comes from, which may be just itself.
std::vector<std::string> SourcesOf(const DerivedColumns& columns,
                                   const std::string& name);

// Whether the column's rate goes the short way round.
bool IsAngle(const schema::Problem& problem, const DerivedColumns& columns,
             const std::string& name);

// The length of a step, in the unit of time of a rate.
double StepOfRates(const schema::Problem& problem);

// "NAME = FORMULA" for each column, then what a step means to them.
std::vector<std::string> DescribeColumns(const schema::Problem& problem);

}  // namespace reachmon::trainer
