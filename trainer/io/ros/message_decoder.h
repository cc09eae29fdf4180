#pragma once

#include <map>
#include <string>
#include <vector>

#include "trainer/io/ros/message_type.h"
#include "trainer/io/topics/message_log.h"

namespace reachmon::trainer {

// Takes chosen values from serialised messages, and steps over the rest.
class MessageDecoder {
 public:
  // `type` must outlive the decoder.
  MessageDecoder(const MessageType& type, RosEncoding encoding)
      : type_(&type), encoding_(encoding) {}

  // Adds a value such as "pose.covariance[3]", or "ranges[]" for a length. A
  // time is in seconds. Returns its column, or nothing if the type has no such
  // value, which is then always missing.
  std::optional<Column> Pick(absl::string_view path);

  // Gives one value for each pick; one past the end of a sequence is missing.
  // Returns false unless the message is just as long as its type says.
  bool Decode(absl::string_view message, std::vector<Value>& values) const;

 private:
  struct Node {
    std::vector<int> picks;
    // By member and element. The element -1 is the length.
    std::map<std::pair<size_t, int64_t>, Node> children;
  };
  class Walk;

  const MessageType* type_;
  RosEncoding encoding_;
  Node root_;
  int picks_ = 0;
};

// The values of a type, as far as a person would want them listed. The lengths
// of sequences come from `sample`, which may be empty.
std::vector<Column> ListValues(const MessageType& type, RosEncoding encoding,
                               absl::string_view sample);

}  // namespace reachmon::trainer
