#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/assess/validation/evidence.h"
#include "trainer/assess/validation/rules.h"
#include "trainer/assess/validation/scores.h"

namespace reachmon::trainer {

struct ReportOptions {
  std::string model_name;
  std::vector<std::string> data_names;
  std::vector<std::string> warnings;
  std::vector<int> map_axes;  // As ParseMapAxes() gives them.
  std::optional<RuleComparison> rules = {};
};

// One self-contained HTML page for a design review. `scores` are those of
// Validate(), and the figures are for the longest horizon among them.
absl::StatusOr<std::string> Report(const Evidence& evidence,
                                   const std::vector<Scores>& scores,
                                   const ReportOptions& options);

}  // namespace reachmon::trainer
