#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/topics/topic_table.h"
#include "trainer/io/ulog/ulog_formats.h"
#include "trainer/io/ulog/ulog_messages.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kIdBytes = 2;
constexpr int kNoInstance = -1;

// One instance of a topic.
struct Instance {
  std::string name;
  UlogLayout layout;
  size_t time_offset = 0;
  int64_t messages = 0;
  int64_t misfits = 0;
  int topic = 0;  // Only one with messages is a topic.

  bool Fits(absl::string_view data) const {
    return data.size() >= layout.size_without_padding &&
           data.size() <= layout.size;
  }
};

// Follows which instance each message id stands for.
class Subscriptions {
 public:
  // The topic's name, with "[1]" and so on for instances after the first, if
  // the message subscribes to one.
  static std::optional<std::string> Added(const UlogMessages& message) {
    const absl::string_view payload = message.payload();
    if (message.type() != 'A' || payload.size() <= 3) return std::nullopt;
    const int instance = static_cast<uint8_t>(payload[0]);
    if (instance == 0) return std::string(FormatOf(message));
    return absl::StrCat(FormatOf(message), "[", instance, "]");
  }
  static absl::string_view FormatOf(const UlogMessages& added) {
    return added.payload().substr(3);
  }

  void Add(const UlogMessages& added, int instance) {
    instances_[LoadScalar<uint16_t>(&added.payload()[1])] = instance;
  }
  // The instance of a data message, and kNoInstance for any other.
  int Follow(const UlogMessages& message) {
    if (message.payload().size() < kIdBytes) return kNoInstance;
    const auto id = LoadScalar<uint16_t>(message.payload().data());
    if (message.type() == 'R') instances_.erase(id);
    if (message.type() != 'D') return kNoInstance;
    const auto found = instances_.find(id);
    return found == instances_.end() ? kNoInstance : found->second;
  }

 private:
  absl::flat_hash_map<uint16_t, int> instances_;
};

class Ulog : public MessageLog {
 public:
  Ulog(Source source, Reporter& reporter)
      : source_(std::move(source)), reporter_(reporter) {}

  absl::Status Open() {
    RETURN_IF_ERROR(source_.AllowRecordAccess());
    RETURN_IF_ERROR(FindInstances());
    for (Instance& instance : instances_) {
      if (instance.misfits > 0) {
        Warn(absl::StrCat("left out ", instance.misfits, " message(s) of ",
                          Printable(instance.name),
                          " that have the wrong size"));
      }
      if (instance.messages == 0) continue;
      instance.topic = static_cast<int>(topics_.size());
      topics_.push_back({instance.name, {}});
      for (const UlogLayout::Member& member : instance.layout.members) {
        const bool is_clock =
            member.name == "timestamp" || member.name == "timestamp_sample";
        topics_.back().members.push_back(
            {member.name, is_clock ? "us" : "", is_clock});
      }
    }
    return absl::OkStatus();
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Read(MessageSink& sink) override {
    ASSIGN_OR_RETURN(UlogMessages message, UlogMessages::Open(source_));
    Subscriptions subscriptions;
    for (int64_t skips = 0;; skips = message.skips()) {
      ASSIGN_OR_RETURN(const bool more, message.Next());
      if (!more) return absl::OkStatus();
      if (message.type() == 'O' || message.skips() != skips)
        sink.MarkLoss(std::nullopt);
      if (const auto name = Subscriptions::Added(message)) {
        subscriptions.Add(
            message,
            instance_of_name_.emplace(*name, kNoInstance).first->second);
      }
      if (const int at = subscriptions.Follow(message); at != kNoInstance) {
        RETURN_IF_ERROR(
            Deliver(instances_[at], message.payload().substr(kIdBytes), sink));
      }
    }
  }

 private:
  absl::Status Deliver(const Instance& instance, absl::string_view data,
                       MessageSink& sink) {
    if (instance.messages == 0 || sink.Wanted(instance.topic).empty())
      return absl::OkStatus();
    if (!instance.Fits(data)) {
      sink.MarkLoss(instance.topic);
      return absl::OkStatus();
    }
    values_.clear();
    for (const Field& field : sink.Wanted(instance.topic)) {
      const UlogLayout::Member& member = instance.layout.members[field.column];
      values_.push_back({DecodeScalar(member.type, &data[member.offset])});
    }
    return sink.Add(
        instance.topic,
        static_cast<double>(LoadScalar<uint64_t>(&data[instance.time_offset])),
        values_);
  }

  absl::Status FindInstances() {
    ASSIGN_OR_RETURN(UlogMessages message, UlogMessages::Open(source_));
    UlogFormats formats;
    Subscriptions subscriptions;
    size_t members = 0;
    while (true) {
      ASSIGN_OR_RETURN(const bool more, message.Next());
      if (!more) break;
      if (message.type() == 'F') formats.Add(message.payload());
      if (const auto name = Subscriptions::Added(message)) {
        const auto [entry, added] =
            instance_of_name_.emplace(*name, kNoInstance);
        if (added && AddInstance(*name, formats.Layout(Subscriptions::FormatOf(
                                            message)))) {
          entry->second = static_cast<int>(instances_.size()) - 1;
          members += instances_.back().layout.members.size();
        }
        if (members > kMaxNamedColumns) {
          return source_.Error(absl::StrCat("the log has more than ",
                                            kMaxNamedColumns, " columns"));
        }
        subscriptions.Add(message, entry->second);
      }
      if (const int at = subscriptions.Follow(message); at != kNoInstance) {
        Instance& instance = instances_[at];
        ++(instance.Fits(message.payload().substr(kIdBytes))
               ? instance.messages
               : instance.misfits);
      }
    }
    if (message.first_damage() != 0) {
      Warn(absl::StrCat("the log is damaged at byte ", message.first_damage(),
                        "; all up to the next sync message was left out"));
    }
    if (message.cut_off())
      Warn("the last message is cut off, and was left out");
    return absl::OkStatus();
  }

  bool AddInstance(const std::string& name, absl::StatusOr<UlogLayout> layout) {
    absl::string_view fault = "it has no 64-bit timestamp";
    if (!layout.ok()) {
      fault = layout.status().message();
    } else if (name.size() > kMaxTopicNameBytes) {
      fault = "its name is too long";
    } else {
      for (const UlogLayout::Member& member : layout->members) {
        if (member.name != "timestamp" || member.type.bytes != 8 ||
            member.type.kind == ScalarType::kFloat) {
          continue;
        }
        const size_t offset = member.offset;
        instances_.push_back({name, *std::move(layout), offset});
        return true;
      }
    }
    Warn(absl::StrCat("left out the topic ",
                      Printable(name.substr(0, kMaxTopicNameBytes)), ", as ",
                      fault));
    return false;
  }

  void Warn(absl::string_view message) {
    reporter_.Warn(source_.Error(message).message());
  }

  Source source_;
  Reporter& reporter_;
  std::vector<Instance> instances_;
  absl::flat_hash_map<std::string, int> instance_of_name_;
  std::vector<Value> values_;
};

}  // namespace

TableOrError OpenUlogTable(Source source, const TableHints& hints,
                           Reporter& reporter) {
  auto log = std::make_unique<Ulog>(std::move(source), reporter);
  RETURN_IF_ERROR(log->Open());
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
