#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/io/bytes/spool.h"
#include "trainer/io/topics/message_log.h"

namespace reachmon::trainer {

// The wanted members of one topic's messages. Topics are written out of step
// with each other, so they are set apart before they are aligned.
class Series {
 public:
  struct Head {
    double stamp = 0;
    int64_t position = 0;  // Among the messages of all series.
    int64_t losses = 0;    // How many came before it.
  };
  struct Message {
    int64_t index = -1;  // Within the series.
    Head head;
    std::vector<Value> values;
  };

  absl::Status Add(const Head& head, absl::Span<const Value> values);
  int64_t size() const { return size_; }

  // Whether its stamps never go back.
  bool is_sorted() const { return is_sorted_; }
  // Orders the messages by their stamps, which become their positions.
  absl::Status Sort();

  void Rewind();
  // Returns false after the last.
  absl::StatusOr<bool> Next(Message& message);

 private:
  Spool spool_;
  std::string record_;
  size_t width_ = 0;
  int64_t size_ = 0;
  int64_t next_ = 0;
  double last_stamp_ = 0;
  bool is_sorted_ = true;
};

}  // namespace reachmon::trainer
