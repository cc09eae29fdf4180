#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/table/formats.h"
#include "trainer/io/table/limits.h"
#include "trainer/io/ulog/ulog_formats.h"
#include "trainer/io/ulog/ulog_messages.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kIdBytes = 2;
// The column "timestamp" is the row's own time, and belongs to no topic.
constexpr int kNoTopic = -1;

// One instance of a topic. Times are in microseconds.
struct Topic {
  std::string name;
  UlogLayout layout;
  size_t time_offset = 0;
  int64_t messages = 0;
  int64_t misfits = 0;
  double first_time = 0;
  double last_time = 0;

  bool Fits(absl::string_view data) const {
    return data.size() >= layout.size_without_padding &&
           data.size() <= layout.size;
  }
  double TimeOf(absl::string_view data) const {
    return static_cast<double>(LoadScalar<uint64_t>(&data[time_offset]));
  }
  double Period() const {
    return (last_time - first_time) /
           static_cast<double>(std::max<int64_t>(messages - 1, 1));
  }
  // The age at which a value no longer describes the vehicle.
  double StaleAfter() const {
    constexpr double kPeriods = 5;
    constexpr double kAtLeast = 100e3;
    return std::max(kPeriods * Period(), kAtLeast);
  }
};

// Follows which topic each message id stands for.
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

  void Add(const UlogMessages& added, int topic) {
    topics_[LoadScalar<uint16_t>(&added.payload()[1])] = topic;
  }
  // The topic of a data message, and kNoTopic for any other.
  int Follow(const UlogMessages& message) {
    if (message.payload().size() < kIdBytes) return kNoTopic;
    const auto id = LoadScalar<uint16_t>(message.payload().data());
    if (message.type() == 'R') topics_.erase(id);
    if (message.type() != 'D') return kNoTopic;
    const auto found = topics_.find(id);
    return found == topics_.end() ? kNoTopic : found->second;
  }

 private:
  absl::flat_hash_map<uint16_t, int> topics_;
};

// Walks the file for one topic, so that topics which were written out of step
// are aligned without holding any in memory.
class TopicCursor {
 public:
  TopicCursor(UlogMessages messages, const Topic& topic)
      : messages_(std::move(messages)), topic_(&topic) {}

  const Topic& topic() const { return *topic_; }
  // Empty before the first message.
  absl::string_view data() const { return data_; }
  double time() const { return topic_->TimeOf(data_); }
  // Grows with each dropout and each piece of damage up to data().
  int64_t losses() const { return losses_; }

  // Moves to the next message, unless it is stamped after `limit`.
  absl::StatusOr<bool> Advance(double limit) {
    if (ahead_.empty()) RETURN_IF_ERROR(LookAhead());
    if (ahead_.empty() || topic_->TimeOf(ahead_) > limit) return false;
    data_.swap(ahead_);
    ahead_.clear();
    losses_ = dropouts_ + messages_.skips();
    return true;
  }

 private:
  absl::Status LookAhead() {
    while (true) {
      ASSIGN_OR_RETURN(const bool more, messages_.Next());
      if (!more) return absl::OkStatus();
      if (const auto name = Subscriptions::Added(messages_)) {
        subscriptions_.Add(messages_, *name == topic_->name ? 0 : kNoTopic);
      }
      dropouts_ += messages_.type() == 'O';
      if (subscriptions_.Follow(messages_) == kNoTopic) continue;
      const absl::string_view data = messages_.payload().substr(kIdBytes);
      if (topic_->Fits(data)) {
        ahead_.assign(data.data(), data.size());
        return absl::OkStatus();
      }
      ++dropouts_;
    }
  }

  UlogMessages messages_;
  const Topic* topic_;
  Subscriptions subscriptions_;
  std::string data_;
  std::string ahead_;
  int64_t dropouts_ = 0;
  int64_t losses_ = 0;
};

class UlogTable : public Table {
 public:
  UlogTable(Source source, Reporter& reporter)
      : source_(std::move(source)), reporter_(reporter) {}

  absl::Status Open() {
    RETURN_IF_ERROR(source_.AllowRandomAccess());
    RETURN_IF_ERROR(FindTopics());
    columns_.push_back({"timestamp", "us", true});
    places_.push_back({kNoTopic, nullptr});
    for (size_t i = 0; i < topics_.size(); ++i) {
      const Topic& topic = topics_[i];
      if (topic.misfits > 0) {
        Warn(absl::StrCat("left out ", topic.misfits, " message(s) of ",
                          Printable(topic.name), " that have the wrong size"));
      }
      if (topic.messages == 0) continue;
      for (const UlogLayout::Member& member : topic.layout.members) {
        const bool is_clock =
            member.name == "timestamp" || member.name == "timestamp_sample";
        columns_.push_back({absl::StrCat(topic.name, ".", member.name),
                            is_clock ? "us" : "", is_clock,
                            topic.Period() / 1e6});
        places_.push_back({static_cast<int>(i), &member});
      }
    }
    if (columns_.size() == 1) return source_.Error("the log holds no data");
    return absl::OkStatus();
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Select(absl::Span<const Field> fields) override {
    ASSIGN_OR_RETURN(const UlogMessages start, UlogMessages::Open(source_));
    absl::flat_hash_map<int, size_t> cursor_of_topic;
    for (const Field& field : fields) {
      const auto [topic, member] = places_[field.column];
      Selected selected = {0, member, std::numeric_limits<double>::infinity()};
      if (topic != kNoTopic) {
        const auto [entry, added] =
            cursor_of_topic.emplace(topic, cursors_.size());
        if (added) cursors_.emplace_back(start, topics_[topic]);
        selected.cursor = entry->second;
        if (field.kind == Field::kMeasurement) {
          selected.max_age = topics_[topic].StaleAfter();
        }
      }
      selected_.push_back(selected);
    }
    if (!cursors_.empty()) return absl::OkStatus();
    return source_.Error(
        "\"timestamp\" alone names no topic; add a column such as topic.field");
  }

  absl::StatusOr<bool> Next(double* values) override {
    TopicCursor& leader = cursors_[0];
    const int64_t losses = leader.losses();
    ASSIGN_OR_RETURN(bool more,
                     leader.Advance(std::numeric_limits<double>::infinity()));
    if (!more) return false;
    after_break_ = leader.losses() != losses;
    const double now = leader.time();
    for (size_t i = 1; i < cursors_.size(); ++i) {
      do {
        ASSIGN_OR_RETURN(more, cursors_[i].Advance(now));
      } while (more);
    }
    for (const Selected& field : selected_) *values++ = ValueAt(field, now);
    return true;
  }

  bool AfterBreak() const override { return after_break_; }

 private:
  struct Place {
    int topic;
    const UlogLayout::Member* member;
  };
  struct Selected {
    size_t cursor;
    const UlogLayout::Member* member;
    double max_age;
  };

  double ValueAt(const Selected& field, double now) const {
    if (field.member == nullptr) return now;
    const TopicCursor& cursor = cursors_[field.cursor];
    // A value lies in the future only where the rows' own clock went back.
    if (cursor.data().empty() || cursor.time() > now ||
        now - cursor.time() > field.max_age) {
      return std::numeric_limits<double>::quiet_NaN();
    }
    return DecodeScalar(field.member->type,
                        &cursor.data()[field.member->offset]);
  }

  absl::Status FindTopics() {
    ASSIGN_OR_RETURN(UlogMessages message, UlogMessages::Open(source_));
    UlogFormats formats;
    Subscriptions subscriptions;
    absl::flat_hash_map<std::string, int> topic_of_name;
    size_t members = 0;
    while (true) {
      ASSIGN_OR_RETURN(const bool more, message.Next());
      if (!more) break;
      if (message.type() == 'F') formats.Add(message.payload());
      if (const auto name = Subscriptions::Added(message)) {
        const auto [entry, added] = topic_of_name.emplace(*name, kNoTopic);
        if (added &&
            AddTopic(*name, formats.Layout(Subscriptions::FormatOf(message)))) {
          entry->second = static_cast<int>(topics_.size()) - 1;
          members += topics_.back().layout.members.size();
        }
        if (members > kMaxNamedColumns) {
          return source_.Error(absl::StrCat("the log has more than ",
                                            kMaxNamedColumns, " columns"));
        }
        subscriptions.Add(message, entry->second);
      }
      if (const int topic = subscriptions.Follow(message); topic != kNoTopic) {
        Count(message.payload().substr(kIdBytes), topics_[topic]);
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

  bool AddTopic(const std::string& name, absl::StatusOr<UlogLayout> layout) {
    constexpr size_t kLongestName = 256;
    absl::string_view fault = "it has no 64-bit timestamp";
    if (!layout.ok()) {
      fault = layout.status().message();
    } else if (name.size() > kLongestName) {
      fault = "its name is too long";
    } else {
      for (const UlogLayout::Member& member : layout->members) {
        if (member.name != "timestamp" || member.type.bytes != 8 ||
            member.type.kind == ScalarType::kFloat) {
          continue;
        }
        const size_t offset = member.offset;
        topics_.push_back({name, *std::move(layout), offset});
        return true;
      }
    }
    Warn(absl::StrCat("left out the topic ",
                      Printable(name.substr(0, kLongestName)), ", as ", fault));
    return false;
  }

  static void Count(absl::string_view data, Topic& topic) {
    if (!topic.Fits(data)) {
      ++topic.misfits;
      return;
    }
    ++topic.messages;
    topic.last_time = topic.TimeOf(data);
    // PX4 stamps a message with zero until its first update.
    if (topic.first_time == 0) topic.first_time = topic.last_time;
  }

  void Warn(absl::string_view message) {
    reporter_.Warn(source_.Error(message).message());
  }

  Source source_;
  Reporter& reporter_;
  std::vector<Topic> topics_;
  std::vector<Place> places_;         // One for each column.
  std::vector<TopicCursor> cursors_;  // The first gives the rows.
  std::vector<Selected> selected_;
  bool after_break_ = false;
};

}  // namespace

TableOrError OpenUlogTable(Source source, Reporter& reporter) {
  auto table = std::make_unique<UlogTable>(std::move(source), reporter);
  RETURN_IF_ERROR(table->Open());
  return table;
}

}  // namespace reachmon::trainer
