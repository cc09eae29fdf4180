#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "trainer/core/base/nan.h"
#include "trainer/io/table/table.h"

// What a format with topics provides. topic_table.h makes a table of it.
namespace reachmon::trainer {

// Messages of one kind, each with the time at which it was recorded.
struct Topic {
  std::string name;
  // The names are without the topic's.
  std::vector<Column> members;
  // Of the recorder's stamps.
  double ticks_per_second = 1e6;
  // The member, if any, in which a message says when it was measured, in s.
  std::optional<int> own_stamp = std::nullopt;
};

struct Value {
  double number = kNan;
  std::optional<std::string> text = std::nullopt;
};

// Takes the messages of a log, in the order in which they were written.
class MessageSink {
 public:
  virtual ~MessageSink() = default;

  // The members that are wanted, if any.
  virtual absl::Span<const Field> Wanted(int topic) const = 0;
  // With one value for each of them.
  virtual absl::Status Add(int topic, double stamp,
                           absl::Span<const Value> values) = 0;
  // Messages were lost here: of one topic, or of any.
  virtual void MarkLoss(std::optional<int> /*topic*/) {}
};

class MessageLog {
 public:
  virtual ~MessageLog() = default;

  // For messages.
  virtual const std::string& name() const = 0;
  const std::vector<Topic>& topics() const { return topics_; }
  // One pass. Only after it is the unit of a topic's stamps sure to be known.
  virtual absl::Status Read(MessageSink& sink) = 0;

  // The format lets a writer store messages in any order, and its own reader
  // gives them by their stamps.
  virtual bool IsReadByTime() const { return false; }

  // The column that a name without a topic stands for, where the format allows
  // such names.
  virtual absl::StatusOr<std::optional<std::string>> Qualify(
      const std::string& /*name*/) const {
    return std::nullopt;
  }

 protected:
  std::vector<Topic> topics_;
};

using LogOrError = absl::StatusOr<std::unique_ptr<MessageLog>>;

}  // namespace reachmon::trainer
