#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "schema/problem.pb.h"

namespace reachmon::trainer {

// Copies each row of a table to the CSV file outputs[choose(name)], where
// `name` is that of the row's Episode. An output with no row is not made.
absl::Status CutTable(const schema::Problem& problem, const std::string& path,
                      const std::vector<std::string>& outputs,
                      const std::function<int(const std::string&)>& choose);

}  // namespace reachmon::trainer
