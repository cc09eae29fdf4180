#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "trainer/io/bytes/scalar.h"

namespace reachmon::trainer {

enum class RosEncoding { kRos1, kCdr };

// The layout of a ROS message. Each member takes at least one byte, and the
// nesting is bounded, so a walk costs no more than the message is long.
struct MessageType {
  struct Member {
    enum Kind { kNumber, kString, kWideString, kMessage };
    enum Shape { kSingle, kArray, kSequence };

    std::string name;
    Kind kind = kNumber;
    ScalarType number = {};
    std::shared_ptr<const MessageType> message = nullptr;
    Shape shape = kSingle;
    uint32_t count = 1;  // Unless it is a sequence.
  };

  std::vector<Member> members;
  // Its members are seconds and nanoseconds, of four bytes each.
  bool is_time = false;
  int depth = 1;
};

// The text of a .msg file, given a name such as "geometry_msgs/Pose".
using DefinitionFinder =
    std::function<std::optional<std::string>(const std::string& type)>;

// `definition` is as bags have it: the type's own text, then that of each type
// which it uses. Any of these may be left to `find`.
absl::StatusOr<std::shared_ptr<const MessageType>> ParseMessageType(
    absl::string_view type, absl::string_view definition, RosEncoding encoding,
    const DefinitionFinder& find);

}  // namespace reachmon::trainer
