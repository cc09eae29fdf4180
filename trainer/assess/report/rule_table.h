#pragma once

#include <string>

#include "trainer/assess/validation/rules.h"

namespace reachmon::trainer {

// The model beside simple rules, as HTML.
std::string RuleTable(const RuleComparison& comparison, bool with_fences);

}  // namespace reachmon::trainer
