#pragma once

#include <google/protobuf/message.h>

#include <string>

#include "absl/status/status.h"

namespace reachmon::trainer {

// An error gives `name`, the line, the column and perhaps a cure.
absl::Status ParseTextFormat(const std::string& text, absl::string_view name,
                             google::protobuf::Message& message);

}  // namespace reachmon::trainer
