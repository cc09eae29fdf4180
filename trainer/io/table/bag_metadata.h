#pragma once

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// The names, without any folder, of the files that a ROS 2 bag's metadata.yaml
// lists. There are none if it is damaged.
std::vector<std::string> ListedBagFiles(absl::string_view metadata);

}  // namespace reachmon::trainer
