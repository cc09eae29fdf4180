#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/problem.h"

// The two kinds of file that the schema defines.
namespace reachmon::trainer {

absl::StatusOr<schema::Problem> ReadProblem(const std::string& path);
absl::StatusOr<HostModel> ReadModel(const std::string& path);

}  // namespace reachmon::trainer
