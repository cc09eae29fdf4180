#pragma once

#include <string>

#include "trainer/io/ros/message_type.h"

namespace reachmon::trainer {

// For a bag that has no definitions. It knows ROS 2's common types, and looks
// for .msg files in `folder`, REACHMON_MSG_PATH and AMENT_PREFIX_PATH.
DefinitionFinder DefinitionsNear(const std::string& folder);

}  // namespace reachmon::trainer
