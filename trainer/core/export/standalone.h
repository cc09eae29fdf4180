#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

struct StandaloneCode {
  std::string header;  // NAME.h
  std::string source;  // NAME.c
};

// One model as C99 that needs no library; see docs/guides/firmware.md. `name`
// must be IsHeaderName(). Text from the model appears only in comments,
// escaped.
absl::StatusOr<StandaloneCode> WriteStandalone(const HostModel& model,
                                               absl::string_view name);

}  // namespace reachmon::trainer
