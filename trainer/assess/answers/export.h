#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// A model as source for firmware: a header for the runtime library, or plain C.
struct ExportRequest {
  absl::Status Validate() const;
  // The header, and then any source file.
  std::vector<std::string> Paths() const;

  std::string output;  // The header, or the folder for standalone C.
  std::string name = "reachmon";
  bool standalone = false;
};

absl::Status ExportModel(const HostModel& model, const ExportRequest& request,
                         Reporter& reporter);

}  // namespace reachmon::trainer
